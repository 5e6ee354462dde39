using System.Diagnostics;
using System.Reflection;

namespace Stm.Collections.Tests;

/// <summary>Runs a static method of this assembly in a new process, where it may ruin the thread pool or be the first to use the library.</summary>
internal static class OwnProcess
{
    public static async Task RunAsync(Action program)
    {
        string[] arguments = [typeof(OwnProcess).Assembly.Location, program.Method.DeclaringType!.FullName!, program.Method.Name];
        using var process = Process.Start(
            new ProcessStartInfo(Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") ?? "dotnet", arguments) { RedirectStandardError = true })!;
        try
        {
            // Longer than the program's own waits, whose failures say more.
            var errors = await process.StandardError.ReadToEndAsync().WaitAsync(2 * Patience.Limit);
            await process.WaitForExitAsync().Bounded();
            Assert.True(process.ExitCode == 0, errors);
        }
        finally
        {
            process.Kill();
        }
    }

    public static int Main(string[] args)
    {
        try
        {
            Type.GetType(args[0])!.GetMethod(args[1], BindingFlags.NonPublic | BindingFlags.Static)!.CreateDelegate<Action>()();
            return 0;
        }
        catch (Exception failure)
        {
            Console.Error.WriteLine(failure);
            return 1;
        }
    }
}
