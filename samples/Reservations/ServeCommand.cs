using System.CommandLine;
using System.CommandLine.Parsing;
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
        var data = new Option<string?>("--data")
        {
            Description = "Keep the hall in this SQLite file, which is made if it is not there. Without it, the hall is in memory alone.",
            HelpName = "FILE",
            CustomParser = ParseFile,
        };
        var command = new RootCommand("Sells a hall's seats over HTTP, to this machine only.") { seats, port, data };
        command.SetAction(async (parsed, _) =>
        {
            try
            {
                return await ServeAsync(new(IPAddress.Loopback, parsed.GetValue(port)), parsed.GetValue(seats), parsed.GetValue(data), errors);
            }
            catch (HallFileException error)
            {
                errors.WriteLine(error.Message);
                return 1;
            }
        });

        // Signals are the host's to handle: it drains the requests in flight.
        return command.Parse(args).InvokeAsync(new() { Error = errors, ProcessTerminationTimeout = null });
    }

    private static async Task<int> ServeAsync(IPEndPoint endpoint, int seats, string? data, TextWriter errors)
    {
        using var file = data is null ? null : HallFile.Open(data, seats);
        using var journal = file is null ? null : new Journal(file.Write, file.Read());
        await using var app = Server.Build(endpoint, seats, journal, TimeProvider.System, logging => logging
            .AddSimpleConsole(console => console.SingleLine = true)
            .AddFilter("Microsoft.AspNetCore", LogLevel.Warning)
            .AddFilter("Microsoft.Extensions.Hosting", LogLevel.None));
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

        // If a failed write is what stopped the host, this throws it.
        await (journal?.ExecuteTask is { IsFaulted: true } writer ? writer : Task.CompletedTask);
        return 0;
    }

    // Left to itself, the parser takes a misspelt option for a file.
    private static string ParseFile(ArgumentResult result)
    {
        var path = result.Tokens[0].Value;
        if (string.IsNullOrWhiteSpace(path) || path.StartsWith('-'))
        {
            result.AddError($"--data takes the name of a file, not '{path}'.");
        }

        return path;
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
