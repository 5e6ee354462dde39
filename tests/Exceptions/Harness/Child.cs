using System.Diagnostics;
using System.Runtime.InteropServices;

namespace Stm.Exceptions.Tests;

/// <summary>This assembly, run as a program in a process that can be signalled and can exit.</summary>
internal sealed class Child : IDisposable
{
    private const int SigInt = 2, SigTerm = 15;

    private readonly Process _process;

    /// <param name="program">The name of one of the programs in <see cref="ProcessTests"/>.</param>
    public Child(string program) => _process = Process.Start(
        new ProcessStartInfo(Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") ?? "dotnet", [typeof(Child).Assembly.Location, program])
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        })!;

    public static Task<int> Main(string[] args)
    {
        if (!OperatingSystem.IsWindows())
        {
            // A shell's background jobs inherit an ignored SIGINT, and .NET leaves such a signal ignored.
            _ = SetSignalHandler(SigInt, handler: 0);
        }

        return ProcessTests.RunProgramAsync(args[0]);
    }

    public Task<string?> ReadLineAsync() => _process.StandardOutput.ReadLineAsync().Bounded();

    public void PressCtrlC() => Assert.Equal(0, SendSignal(_process.Id, SigInt));

    public void Terminate() => Assert.Equal(0, SendSignal(_process.Id, SigTerm));

    public Task<string> ReadErrorsAsync() => _process.StandardError.ReadToEndAsync().Bounded();

    /// <summary>The exit code, and the lines not yet read.</summary>
    public async Task<(int, string)> EndAsync()
    {
        var rest = await _process.StandardOutput.ReadToEndAsync().Bounded();
        await _process.WaitForExitAsync().Bounded();
        return (_process.ExitCode, rest.Trim());
    }

    public void Dispose()
    {
        _process.Kill();
        _process.Dispose();
    }

    [DllImport("libc", EntryPoint = "kill")]
    private static extern int SendSignal(int processId, int signal);

    [DllImport("libc", EntryPoint = "signal")]
    private static extern nint SetSignalHandler(int signal, nint handler);
}

/// <summary>A test that sends a signal.</summary>
public sealed class UnixFactAttribute : FactAttribute
{
    public UnixFactAttribute() => Skip = OperatingSystem.IsWindows() ? "Windows cannot send Ctrl-C to one process." : null;
}
