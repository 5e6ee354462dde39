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
        Description = "Run just the contenders of this name and their baselines, with * as a wildcard. May be repeated.",
    };

    private static readonly Option<bool> JustTargets = new("--targets") { Description = "Leave out the workloads and contenders that no target names." };

    private static readonly Option<FileInfo> ChartFile = new("--chart") { Description = "Write an SVG of the ratios that have targets." };

    public static Command Create()
    {
        var command = new Command("compare", "Run workloads beside their baselines in alternating rounds, and print Markdown tables.")
        {
            Filters, Rounds, Milliseconds, NoPeers, Only, JustTargets, ChartFile, CommonOptions.Board,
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
        var justTargets = parsed.GetValue(JustTargets);
        var all = new List<Outcome>();
        var failed = new List<Workload>();
        foreach (var section in sections)
        {
            Outcome[] outcomes =
            [
                .. section.Workloads()
                    .Where(workload => !justTargets || workload.Targets.Count > 0)
                    .Select(workload => Measure(section, workload))
                    .OfType<Outcome>(),
            ];
            if (outcomes.Length > 0)
            {
                Markdown.WriteSection(Console.Out, section.Title, outcomes);
                all.AddRange(outcomes);
            }
        }

        Verdict[] verdicts = [.. all.SelectMany(outcome => outcome.Verdicts)];
        if (verdicts.Length > 0)
        {
            Markdown.WriteTargets(Console.Out, verdicts);
        }

        if (failed.Count > 0 || all.Any(outcome => outcome.Workload.Targets.Count > 0))
        {
            Markdown.WriteMisses(Console.Out, all, failed);
        }

        if (chart is not null)
        {
            Write(chart, () => File.WriteAllText(chart.FullName, $"{Chart.Draw(verdicts)}\n"));
        }

        return failed.Count > 0 ? 1 : 0;

        Outcome? Measure(Section section, Workload workload)
        {
            try
            {
                var clock = Stopwatch.StartNew();
                var outcome = comparison.Run(section, workload, [.. workload.Contenders.Where((contender, index) => index == 0 || IsWanted(workload, contender))]);
                Console.Error.WriteLine($"{workload.Name} took {clock.Elapsed.TotalSeconds:F1} s");
                return outcome;
            }
            catch (BenchException failure)
            {
                Console.Error.WriteLine($"FAILED {failure.Message}");
                failed.Add(workload);
                return null;
            }
        }

        bool IsWanted(Workload workload, Contender contender) =>
            (IsNamed(contender.Name) || workload.Targets.Any(target => IsNamed(target.Subject) && target.Baselines.SequenceEqual([contender.Name])))
            && (!justTargets || workload.Targets.Any(target => target.Subject == contender.Name || target.Baselines.Contains(contender.Name)))
            && (contender is not External external || (!parsed.GetValue(NoPeers) && external.Peer.IsAvailable));

        bool IsNamed(string contender) => only.Length == 0 || only.Any(pattern => Catalogue.Matches(pattern, contender));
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
