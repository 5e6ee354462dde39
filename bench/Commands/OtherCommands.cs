using System.CommandLine;
using System.Diagnostics;

namespace Stm.Bench;

/// <summary>The commands that list the contenders or run just one.</summary>
internal static class OtherCommands
{
    private static readonly Argument<string> WorkloadName = new("workload");
    private static readonly Argument<string> ContenderName = new("contender") { DefaultValueFactory = _ => Names.Ours };

    public static Command List()
    {
        var command = new Command("list", "Show the sections, their workloads and the contenders.");
        command.SetAction(parsed =>
        {
            foreach (var section in CommonOptions.Catalogue(parsed).Sections)
            {
                Console.WriteLine(section.Name);
                foreach (var workload in section.Workloads())
                {
                    Console.WriteLine($"  {workload.Name,-20}{string.Join(" | ", workload.Contenders.Select(contender => contender.Name))}");
                }
            }
        });
        return command;
    }

    public static Command Profile()
    {
        var seconds = CommonOptions.Count("--seconds", 3600, "How long to run. Default: 3.");
        var command = new Command("profile", "Run one contender in this process, for a profiler or the JIT's disassembly.")
        {
            WorkloadName, ContenderName, seconds, CommonOptions.Board,
        };
        command.SetAction(parsed =>
        {
            var workload = CommonOptions.Catalogue(parsed).Find(parsed.GetRequiredValue(WorkloadName));
            var contender = workload.Find(parsed.GetRequiredValue(ContenderName));
            var job = contender.Create();
            var clock = Stopwatch.StartNew();
            var sample = job.Measure(contender.Operations ?? workload.Threads);
            var quickest = double.MaxValue;
            while (clock.Elapsed.TotalSeconds < (parsed.GetValue(seconds) ?? 3))
            {
                sample = job.Measure(contender.Operations ?? sample.Operations * (sample.Nanoseconds < 10e6 ? 2 : 1));
                quickest = Math.Min(quickest, workload.SeriesOf(contender, [sample]).Nanoseconds);
            }

            var series = workload.SeriesOf(contender, [sample]);
            var extra = workload.Extra is null ? "" : $"; {workload.Extra}: {Markdown.Number(series.Extra)}";
            Console.WriteLine($"{Markdown.Number(series.Nanoseconds)} ns and {series.Bytes:0.#} bytes in the last round{extra}. The quickest took {Markdown.Number(quickest)} ns.");
        });
        return command;
    }
}
