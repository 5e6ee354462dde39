using Microsoft.CodeAnalysis;
using Microsoft.Extensions.Hosting;
using Stm.Analyzers.Tests;

namespace Stm.Docs.Tests;

/// <summary>
/// A C# block of the manual. It is a whole program, whose exact output is the text block directly after it, if there is one.
/// It compiles with no warning except on lines that end in a comment such as <c>// warning STM001</c>.
/// A block fenced as <c>csharp file=PATH</c> is instead an excerpt of that file, which its own project compiles and runs.
/// </summary>
internal sealed record Example(string Place, string Code, string? Output, string FenceArguments)
{
    private const string ExcerptMark = "file=";

    /// <summary>Returns what is wrong with the example, or null.</summary>
    public async Task<string?> FindFaultAsync(TimeSpan limit) =>
        FenceArguments.StartsWith(ExcerptMark, StringComparison.Ordinal)
            ? CompareWithFile(FenceArguments[ExcerptMark.Length..].Trim())
            : await CompileAndRunAsync(limit);

    private static IEnumerable<MetadataReference> Hosting() =>
        Directory.GetFiles(Path.GetDirectoryName(typeof(Host).Assembly.Location)!, "Microsoft.Extensions.*.dll").Select(path => MetadataReference.CreateFromFile(path));

    private static string Normalize(string text, Func<string, string> trim) =>
        string.Join('\n', text.ReplaceLineEndings("\n").TrimEnd().Split('\n').Select(trim));

    private string? CompareWithFile(string file)
    {
        static string Unindented(string text) => Normalize(text, line => line.Trim());

        var path = Path.Combine(Page.Root, file);
        return File.Exists(path) && Unindented(File.ReadAllText(path)).Contains(Unindented(Code), StringComparison.Ordinal)
            ? null
            : $"is not an excerpt of {file}";
    }

    private async Task<string?> CompileAndRunAsync(TimeSpan limit)
    {
        var program = UserProgram.Compile(Code).AddReferences(Code.Contains("using Microsoft.Extensions.", StringComparison.Ordinal) ? Hosting() : []);
        if (UserProgram.Surprises(Code, await program.DiagnoseAsync()) is [_, ..] surprises)
        {
            return $"does not compile as shown:\n{string.Join('\n', surprises)}";
        }

        return await ChildProcess.RunAsync(program, limit) switch
        {
            null => $"did not end within {limit.TotalSeconds} s",
            { ExitCode: not 0 } run => $"exited with {run.ExitCode}:\n{run.Errors}",
            var run when Output is not null && Normalize(run.Output, line => line.TrimEnd()) != Normalize(Output, line => line.TrimEnd()) =>
                $"printed\n{run.Output}instead of\n{Output}",
            _ => null,
        };
    }
}
