using System.CommandLine;
using System.CommandLine.Parsing;

namespace Router;

/// <summary>What the command line asked for.</summary>
internal sealed record Arguments(string? Board, int Threads, string? Svg, string? Paths)
{
    private const int MaxThreads = 64;

    public static RootCommand Define(Func<Arguments, Task<int>> run)
    {
        var board = new Argument<string?>("BOARD")
        {
            Description = "The board to route. Without one, a generated board is routed and drawn.",
            Arity = ArgumentArity.ZeroOrOne,
            CustomParser = ParseFile,
        };
        var threads = new Option<int>("--threads")
        {
            Description = $"How many routes to lay at once, from 1 to {MaxThreads}.",
            HelpName = "N",
            DefaultValueFactory = _ => Math.Min(Environment.ProcessorCount, MaxThreads),
            CustomParser = ParseThreads,
        };
        var svg = FileOption("--svg", "Draw the routed board in this file.");
        var paths = FileOption("--paths", "Write each route's path to this file, as a line of x,y points.");

        var command = new RootCommand("Routes a circuit board on several threads, one transaction a route.") { board, threads, svg, paths };
        command.SetAction((parsed, _) => run(new(parsed.GetValue(board), parsed.GetValue(threads), parsed.GetValue(svg), parsed.GetValue(paths))));
        return command;
    }

    /// <exception cref="RouterException">Two of the paths are the same.</exception>
    public static void RefuseRepeats(params string?[] paths)
    {
        if (paths.OfType<string>().GroupBy(Path.GetFullPath).FirstOrDefault(uses => uses.Count() > 1) is { } repeated)
        {
            throw new RouterException($"'{repeated.Last()}' is named twice. The board, --svg and --paths each need a file of their own.");
        }
    }

    private static Option<string?> FileOption(string name, string description) =>
        new(name) { Description = description, HelpName = "FILE", CustomParser = ParseFile };

    // Left to itself, the parser takes a misspelt option for a file.
    private static string ParseFile(ArgumentResult result)
    {
        var path = result.Tokens[0].Value;
        if (path.Length == 0)
        {
            result.AddError("A file name cannot be empty.");
        }
        else if (path.StartsWith('-'))
        {
            result.AddError($"Expected a file, but '{path}' looks like an option. If it is a file, write './{path}'.");
        }

        return path;
    }

    private static int ParseThreads(ArgumentResult result)
    {
        var text = result.Tokens[0].Value;
        if (!int.TryParse(text, out var count) || count is < 1 or > MaxThreads)
        {
            result.AddError($"--threads takes a whole number from 1 to {MaxThreads}, not '{text}'.");
        }

        return count;
    }
}
