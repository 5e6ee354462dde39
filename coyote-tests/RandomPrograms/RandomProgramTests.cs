using System.Diagnostics;
using System.Globalization;
using Xunit.Abstractions;

namespace Stm.Coyote.Tests;

/// <summary>STM_SOAK_SECONDS makes the search run that long from a fresh seed, and STM_SOAK_SEED sets the first seed.</summary>
public sealed class RandomProgramTests(ITestOutputHelper output)
{
    private const int ProgramsInASlice = 100;
    private const int SchedulesPerStrategy = 8;
    private const int MemorySamples = 10;
    private const long AllowedGrowth = 2_000_000;

    [Fact]
    public void RandomPrograms_UnderRandomAndPrioritySchedules_MatchTheSequentialModel()
    {
        var seconds = Setting("STM_SOAK_SECONDS");
        var firstSeed = Setting("STM_SOAK_SEED") ?? (seconds is null ? 0 : Random.Shared.Next(1 << 30));
        var (programs, schedules, steps) = (0, 0L, 0L);
        var clock = Stopwatch.StartNew();
        using var reach = new Reach();
        List<long> memory = [];
        try
        {
            while (memory.Count < MemorySamples)
            {
                var seed = firstSeed + programs++;
                foreach (var strategy in new[] { ExplorationStrategy.Random, ExplorationStrategy.Priority })
                {
                    var report = Explore(seed, strategy, reach);
                    (schedules, steps) = (schedules + report.Schedules, steps + report.Steps);
                }

                var (done, all) = seconds is { } limit ? (clock.Elapsed.TotalSeconds, limit) : (programs, ProgramsInASlice);
                if (done * MemorySamples >= all * (memory.Count + 1.0))
                {
                    memory.Add(GC.GetTotalMemory(forceFullCollection: true));
                }
            }
        }
        finally
        {
            output.WriteLine($"soak: seeds {firstSeed} to {firstSeed + programs - 1}, in {clock.Elapsed.TotalSeconds:N0} s");
            output.WriteLine($"soak: {programs:N0} programs, {schedules:N0} schedules, {steps:N0} steps");
            output.WriteLine($"soak: schedules that took each rare path: {reach}");
            output.WriteLine($"soak: live KB after each tenth: {string.Join(' ', memory.Select(bytes => bytes / 1024))}");
        }

        // A few programs from an arbitrary seed may miss a path by chance.
        if ((firstSeed, seconds) is (0, null) || programs >= 10 * ProgramsInASlice)
        {
            Assert.All(Enum.GetValues<RarePath>(), path => Assert.True(100 * reach[path] >= LeastPercent(path) * schedules, $"{path} has become too rare."));
        }

        Assert.True(memory[^3..].Min() - memory[1..4].Min() <= AllowedGrowth, "Live memory grew.");
    }

    private static int LeastPercent(RarePath path) => path is RarePath.MovedToHeap or RarePath.HorizonExtended or RarePath.Priority ? 10 : 1;

    private static ExplorationReport Explore(int seed, ExplorationStrategy strategy, Reach reach)
    {
        var program = new Generator(seed).Program();
        try
        {
            return Explorer.Run(
                schedule => new Execution(program, schedule, reach).RunAsync(),
                new() { Seed = seed, Strategy = strategy, Schedules = SchedulesPerStrategy });
        }
        catch (ScheduleFailedException failure)
        {
            throw new InvalidOperationException($"Under the {strategy} strategy; STM_SOAK_SEED={seed} runs it again:\n{program}", failure);
        }
    }

    private static int? Setting(string name) => Environment.GetEnvironmentVariable(name) switch
    {
        null or "" => null,
        var text when int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out var number) => number,
        var text => throw new InvalidOperationException($"{name} is '{text}'. Set it to a whole number, or unset it."),
    };
}
