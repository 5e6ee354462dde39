using System.CommandLine;
using System.Diagnostics;
using System.Reflection;
using System.Runtime.InteropServices;

namespace Stm.Bench;

/// <summary>Runs workloads beside their baselines and reports.</summary>
internal static class CompareCommand
{
    private const int UsualMilliseconds = 30;

    private static readonly Argument<string[]> Filters = new("workloads")
    {
        Description = "Names of workloads or sections, with * as a wildcard. Default: all. 'list' shows them.",
    };

    private static readonly Option<int?> Rounds = CommonOptions.Count(
        "--rounds", 1000, $"Rounds of each contender. Default: {Comparison.UsualRounds}, or fewer where they are long.");

    private static readonly Option<int?> Milliseconds = CommonOptions.Count(
        "--milliseconds", 2000, $"The length of a round. Default: {UsualMilliseconds}.");

    private static readonly Option<bool> NoPeers = new("--no-peers") { Description = "Leave out GHC and Multiverse." };

    private static readonly Option<string[]> Only = new("--only")
    {
        Description = "Run just the baseline and the contenders of this name, with * as a wildcard. May be repeated.",
    };

    private static readonly Option<FileInfo> ChartFile = new("--chart") { Description = "Write an SVG of the ratios that have targets." };

    public static Command Create()
    {
        var command = new Command("compare", "Run workloads beside their baselines in alternating rounds, and print Markdown tables.")
        {
            Filters, Rounds, Milliseconds, NoPeers, Only, ChartFile, CommonOptions.Board,
        };
        command.SetAction(Run);
        return command;
    }

    private static int Run(ParseResult parsed)
    {
        var sections = CommonOptions.Catalogue(parsed).Select(parsed.GetValue(Filters) ?? []);
        var only = parsed.GetValue(Only) ?? [];
        var contenders = sections.SelectMany(section => section.Workloads()).SelectMany(workload => workload.Contenders);
        if (only.FirstOrDefault(pattern => !contenders.Any(contender => Catalogue.Matches(pattern, contender.Name))) is { } unknown)
        {
            throw new BenchException($"No contender of these workloads is called '{unknown}'. 'list' shows the names.");
        }

        if (typeof(Atomic).Assembly.GetCustomAttribute<DebuggableAttribute>() is { IsJITOptimizerDisabled: true })
        {
            throw new BenchException("This is a Debug build, whose times mean nothing. Run it with '-c Release'.");
        }

        var chart = parsed.GetValue(ChartFile);
        if (chart is not null)
        {
            // Fails now rather than after minutes of measuring, and leaves an existing chart as it is.
            Write(chart, () => chart.OpenWrite().Dispose());
        }

        var comparison = new Comparison(
            parsed.GetValue(Rounds),
            TimeSpan.FromMilliseconds(parsed.GetValue(Milliseconds) ?? UsualMilliseconds),
            parsed.GetValue(CommonOptions.Board)?.FullName);

        Console.WriteLine($"{RuntimeInformation.FrameworkDescription}, {RuntimeInformation.RuntimeIdentifier}, {Environment.ProcessorCount} cores.");
        Console.WriteLine("Medians for one operation. A ratio is time relative to the workload's first row, with the range of the rounds.");
        var verdicts = new List<Verdict>();
        var failed = false;
        foreach (var section in sections)
        {
            Outcome[] outcomes = [.. section.Workloads().Select(workload => Measure(section, workload)).OfType<Outcome>()];
            if (outcomes.Length > 0)
            {
                Markdown.WriteSection(Console.Out, section.Title, outcomes);
                verdicts.AddRange(outcomes.SelectMany(outcome => outcome.Verdicts));
            }
        }

        if (verdicts.Count > 0)
        {
            Markdown.WriteTargets(Console.Out, verdicts);
        }

        if (chart is not null)
        {
            Write(chart, () => File.WriteAllText(chart.FullName, $"{Chart.Draw(verdicts)}\n"));
        }

        return failed ? 1 : 0;

        Outcome? Measure(Section section, Workload workload)
        {
            try
            {
                var clock = Stopwatch.StartNew();
                var outcome = comparison.Run(section, workload, [.. workload.Contenders.Where((contender, index) => index == 0 || IsWanted(contender))]);
                Console.Error.WriteLine($"{workload.Name} took {clock.Elapsed.TotalSeconds:F1} s");
                return outcome;
            }
            catch (BenchException failure)
            {
                Console.Error.WriteLine($"FAILED {failure.Message}");
                failed = true;
                return null;
            }
        }

        bool IsWanted(Contender contender) =>
            (only.Length == 0 || only.Any(pattern => Catalogue.Matches(pattern, contender.Name)))
            && (contender is not External external || (!parsed.GetValue(NoPeers) && external.Peer.IsAvailable));
    }

    private static void Write(FileInfo file, Action write)
    {
        try
        {
            write();
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            throw new BenchException($"Cannot write {file.FullName}: {failure.Message}");
        }
    }
}
