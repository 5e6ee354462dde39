using Xunit.Abstractions;

namespace Stm.Coyote.Tests;

public sealed class RandomProgramTests(ITestOutputHelper output)
{
    private const int ProgramsInASlice = 50;
    private const int SchedulesPerStrategy = 8;

    [Fact]
    public void RandomPrograms_UnderRandomAndPrioritySchedules_MatchTheSequentialModel()
    {
        var (soak, schedules, steps) = (new Soak(ProgramsInASlice, shareOfTime: 0.5), 0L, 0L);
        using var reach = new Reach();
        try
        {
            foreach (var seed in soak.Seeds())
            {
                foreach (var strategy in new[] { ExplorationStrategy.Random, ExplorationStrategy.Priority })
                {
                    var report = Explore(seed, strategy, reach);
                    (schedules, steps) = (schedules + report.Schedules, steps + report.Steps);
                }
            }
        }
        finally
        {
            soak.Report(output, $"{soak.SeedsUsed:N0} programs, {schedules:N0} schedules, {steps:N0} steps", $"schedules that took each rare path: {reach}");
        }

        if (soak.IsRepresentative)
        {
            Assert.All(Enum.GetValues<RarePath>(), path => Assert.True(100 * reach[path] >= LeastPercent(path) * schedules, $"{path} has become too rare."));
        }

        soak.AssertFlatMemory();
    }

    private static int LeastPercent(RarePath path) => path is RarePath.HorizonExtended or RarePath.Priority ? 10 : 1;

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
}
