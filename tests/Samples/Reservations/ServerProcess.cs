using System.Diagnostics;
using System.Text.RegularExpressions;

namespace Reservations.Tests;

/// <summary>The service in a process of its own, on a free loopback port.</summary>
internal sealed partial class ServerProcess : HallClient, IDisposable
{
    private readonly Process _process;
    private readonly Task<string> _errors;

    /// <summary>Starts it.</summary>
    /// <param name="data">The data file.</param>
    /// <param name="seats">How many seats the hall has.</param>
    /// <param name="fileBlocks">If given, a write fails where it would make a file longer than this many blocks, as on a full disk.</param>
    public ServerProcess(string data, int seats, int? fileBlocks = null)
    {
        string[] command =
        [
            .. fileBlocks is null ? [] : new[] { "sh", "-c", $"trap '' XFSZ; ulimit -f {fileBlocks}; exec \"$@\"", "sh" },
            Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") ?? "dotnet",
            typeof(BoxOffice).Assembly.Location, "--port", "0", "--seats", $"{seats}", "--data", data,
        ];
        _process = Process.Start(new ProcessStartInfo(command[0], command[1..])
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,

            // Otherwise the runtime keeps its code in a file, which the limit would cut short. The diagnostic pipes would outlive a kill.
            Environment = { ["DOTNET_EnableWriteXorExecute"] = "0", ["DOTNET_EnableDiagnostics"] = "0" },
        })!;
        _errors = _process.StandardError.ReadToEndAsync();
    }

    [GeneratedRegex(@"http://127\.0\.0\.1:\d+")]
    private static partial Regex Address { get; }

    public async Task UntilListeningAsync()
    {
        while (Client.BaseAddress is null)
        {
            var line = await _process.StandardOutput.ReadLineAsync().Bounded() ?? throw new InvalidOperationException(await _errors.Bounded());
            Client.BaseAddress = Address.Match(line) is { Success: true } address ? new(address.Value) : null;
        }
    }

    /// <summary>Ends it with no warning, as <c>kill -9</c> does.</summary>
    public void Kill()
    {
        _process.Kill();
        Assert.True(_process.WaitForExit(Patience.Limit));
    }

    /// <summary>Waits for it to end by itself.</summary>
    public async Task<(int ExitCode, string Errors)> EndAsync()
    {
        await _process.WaitForExitAsync().Bounded();
        return (_process.ExitCode, (await _errors.Bounded()).Trim());
    }

    public void Dispose()
    {
        Kill();
        _process.Dispose();
        Client.Dispose();
    }
}
