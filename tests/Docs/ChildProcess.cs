using System.Diagnostics;
using Microsoft.CodeAnalysis;
using Stm.Analyzers.Tests;

namespace Stm.Docs.Tests;

/// <summary>A finished run of a program in a process and a folder of its own, where it can crash or hang without harm.</summary>
internal sealed record ChildProcess(int ExitCode, string Output, string Errors)
{
    // The invariant culture keeps an example's output the same on every machine. The framework is the one that has the generic host.
    private const string RuntimeConfiguration = """
        {
          "runtimeOptions": {
            "framework": { "name": "Microsoft.AspNetCore.App", "version": "10.0.0" },
            "configProperties": { "System.Globalization.Invariant": true }
          }
        }
        """;

    /// <summary>Returns null if the program had to be killed at <paramref name="limit"/>.</summary>
    public static async Task<ChildProcess?> RunAsync(Compilation program, TimeSpan limit)
    {
        var folder = Directory.CreateTempSubdirectory("stm-example-");
        try
        {
            return await ExecuteAsync(Install(program, folder.FullName), limit);
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    private static string Install(Compilation program, string folder)
    {
        var path = Path.Combine(folder, "Program.dll");
        Assert.True(program.Emit(path).Success);
        File.WriteAllText(Path.ChangeExtension(path, "runtimeconfig.json"), RuntimeConfiguration);
        foreach (var library in UserProgram.Libraries)
        {
            File.Copy(library, Path.Combine(folder, Path.GetFileName(library)));
        }

        return path;
    }

    private static async Task<ChildProcess?> ExecuteAsync(string path, TimeSpan limit)
    {
        using var process = Process.Start(new ProcessStartInfo(Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") ?? "dotnet", [path])
        {
            WorkingDirectory = Path.GetDirectoryName(path),
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        })!;
        process.StandardInput.Close();
        var (output, errors) = (process.StandardOutput.ReadToEndAsync(), process.StandardError.ReadToEndAsync());
        try
        {
            await process.WaitForExitAsync().WaitAsync(limit);
            return new(process.ExitCode, await output, await errors);
        }
        catch (TimeoutException)
        {
            process.Kill(entireProcessTree: true);
            await process.WaitForExitAsync();
            return null;
        }
    }
}
