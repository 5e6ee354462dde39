using System.Diagnostics;
using Spectre.Console;
using Stm.Exceptions;

namespace Router;

/// <summary>The program as a user meets it: arguments in, files and a summary out.</summary>
internal sealed class RouterCommand(IAnsiConsole console, TextWriter errors)
{
    public const int Success = 0;
    public const int BadInput = 1;
    public const int InvalidSolution = 2;
    public const int Interrupted = 130;

    // Not through Spectre.Console, which would wrap long lines.
    private readonly TextWriter _output = console.Profile.Out.Writer;

    /// <summary>Returns the exit code.</summary>
    public async Task<int> InvokeAsync(params string[] args)
    {
        var command = Arguments.Define(RunAsync);
        try
        {
            // Ctrl-C and exceptions are ours to handle.
            return await command.Parse(args, new() { ResponseFileTokenReplacer = null }).InvokeAsync(
                new() { Output = _output, Error = errors, ProcessTerminationTimeout = null, EnableDefaultExceptionHandler = false });
        }
        catch (RouterException error)
        {
            errors.WriteLine(error.Message);
            return BadInput;
        }
    }

    /// <summary>Validates the solution, prints the figures, and returns the exit code.</summary>
    public int Summarize(Solution solution, TimeSpan time, bool wasInterrupted)
    {
        var fault = solution.FindFault(allowUnlaid: wasInterrupted);
        Print("routes", wasInterrupted ? $"{solution.Laid} of {solution.Board.Routes.Count} (interrupted)" : $"{solution.Laid}");
        Print("cost", $"{solution.Cost}");
        Print("attempts", $"{solution.Attempts}");
        Print("time", $"{time.TotalSeconds:F3} s");
        Print("valid", fault is null ? "yes" : $"no: {fault}");
        return fault is not null ? InvalidSolution : wasInterrupted ? Interrupted : Success;
    }

    private async Task<int> RunAsync(Arguments arguments)
    {
        var (boardPath, threads, svgPath, pathsPath) = arguments;
        svgPath ??= boardPath is null ? OutputFile.UnusedName("router", "svg") : null;
        Arguments.RefuseRepeats(boardPath, svgPath, pathsPath);

        using var source = boardPath is null ? null : FileErrors.Explain("read", boardPath, () => File.OpenRead(boardPath));
        var board = source is null
            ? BoardGenerator.Generate(columns: 4, rows: 3, seed: 1, reach: 1)
            : FileErrors.Explain("read", boardPath!, () => BoardReader.Read(source, boardPath!, errors.WriteLine));
        using var svg = svgPath is null ? null : new OutputFile(svgPath);
        using var paths = pathsPath is null ? null : new OutputFile(pathsPath);

        Print("board", $"{boardPath ?? "generated"}, {board.Width} x {board.Height}");
        Print("threads", $"{threads}");
        var (solution, time, wasInterrupted) = await RouteAsync(board, threads);
        var exitCode = Summarize(solution, time, wasInterrupted);
        if (exitCode != InvalidSolution)
        {
            Save("svg", svg, () => Drawing.Of(solution));
            Save("paths", paths, () => PathList.Of(solution));
        }

        return exitCode;
    }

    private async Task<(Solution Solution, TimeSpan Time, bool WasInterrupted)> RouteAsync(Board board, int threads)
    {
        var job = new RoutingJob(board, threads);
        var start = Stopwatch.GetTimestamp();
        var wasInterrupted = false;
        try
        {
            await ProgressBar.RunAsync(job, console);
        }
        catch (UserInterruptException)
        {
            wasInterrupted = true;
        }

        var time = Stopwatch.GetElapsedTime(start);
        return (job.ToSolution(), time, wasInterrupted);
    }

    private void Save(string label, OutputFile? file, Func<string> content)
    {
        if (file is not null)
        {
            file.Replace(content());
            Print(label, file.Path);
        }
    }

    private void Print(string label, string value) => _output.WriteLine($"{label,-10}{value}");
}
