using System.CommandLine;
using System.Net;
using System.Net.Sockets;

namespace Reservations;

/// <summary>The command line.</summary>
internal static class ServeCommand
{
    private const int MaxSeats = 100_000;

    /// <summary>Serves until Ctrl-C or SIGTERM, and returns the exit code.</summary>
    public static Task<int> InvokeAsync(string[] args, TextWriter errors)
    {
        var seats = Number("--seats", "How many seats the hall has.", byDefault: 100, least: 1, most: MaxSeats);
        var port = Number("--port", "The port on 127.0.0.1 to listen on. 0 picks a free one.", byDefault: 5080, least: 0, most: IPEndPoint.MaxPort);
        var command = new RootCommand("Sells a hall's seats over HTTP, to this machine only.") { seats, port };
        command.SetAction((parsed, _) => ServeAsync(new(IPAddress.Loopback, parsed.GetValue(port)), parsed.GetValue(seats), errors));

        // Signals are the host's to handle: it drains the requests in flight.
        return command.Parse(args).InvokeAsync(new() { Error = errors, ProcessTerminationTimeout = null });
    }

    private static async Task<int> ServeAsync(IPEndPoint endpoint, int seats, TextWriter errors)
    {
        await using var app = Server.Build(endpoint, seats, TimeProvider.System, logging => logging
            .AddSimpleConsole(console => console.SingleLine = true)
            .AddFilter("Microsoft.AspNetCore", LogLevel.Warning)
            .AddFilter("Microsoft.Extensions.Hosting", LogLevel.Critical));
        try
        {
            await app.StartAsync();
        }
        catch (Exception error) when (error is IOException or SocketException)
        {
            errors.WriteLine($"Cannot listen on {endpoint}: {error.GetBaseException().Message}. Choose another port with --port.");
            return 1;
        }

        await app.WaitForShutdownAsync();
        return 0;
    }

    private static Option<int> Number(string name, string description, int byDefault, int least, int most) => new(name)
    {
        Description = description,
        HelpName = "N",
        DefaultValueFactory = _ => byDefault,
        CustomParser = result =>
        {
            if (!int.TryParse(result.Tokens[0].Value, out var number) || number < least || number > most)
            {
                result.AddError($"{name} takes a whole number from {least} to {most}, not '{result.Tokens[0].Value}'.");
            }

            return number;
        },
    };
}
