using System.Diagnostics;
using System.Globalization;
using Xunit.Abstractions;

namespace Stm.Coyote.Tests;

/// <summary>STM_SOAK_SECONDS makes the search run that long from a fresh seed, and STM_SOAK_SEED sets the first seed.</summary>
public sealed class RandomProgramTests(ITestOutputHelper output)
{
    private const int ProgramsInASlice = 80;
    private const int SchedulesPerStrategy = 8;
    private const int ReportsInASoak = 10;

    [Fact]
    public void RandomPrograms_UnderRandomAndPrioritySchedules_MatchTheSequentialModel()
    {
        var seconds = Setting("STM_SOAK_SECONDS");
        var firstSeed = Setting("STM_SOAK_SEED") ?? (seconds is null ? 0 : Random.Shared.Next(1 << 30));
        var (programs, schedules, steps, reports) = (0, 0L, 0L, 0);
        var clock = Stopwatch.StartNew();
        using var reach = new Reach();
        output.WriteLine($"soak: coyote: first seed {firstSeed}");

        while (programs < ProgramsInASlice || clock.Elapsed.TotalSeconds < seconds)
        {
            foreach (var strategy in new[] { ExplorationStrategy.Random, ExplorationStrategy.Priority })
            {
                var report = Explore(firstSeed + programs, strategy, reach);
                (schedules, steps) = (schedules + report.Schedules, steps + report.Steps);
            }

            programs++;
            if (clock.Elapsed.TotalSeconds * ReportsInASoak > (reports + 1.0) * seconds && ++reports < ReportsInASoak)
            {
                Report();
            }
        }

        Report();
        output.WriteLine($"soak: coyote: paths reached: {reach}");
        Assert.DoesNotContain(Enum.GetValues<RarePath>(), path => reach[path] == 0 && (firstSeed == 0 || programs >= 20 * ProgramsInASlice));

        void Report() => output.WriteLine(
            $"soak: coyote: {clock.Elapsed.TotalSeconds:F0} s, {programs} programs, {schedules} schedules, {steps} steps, {GC.GetTotalMemory(true) / 1024} KiB live");
    }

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
