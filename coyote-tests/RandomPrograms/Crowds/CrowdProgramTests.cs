using Xunit.Abstractions;

namespace Stm.Coyote.Tests.Crowds;

public sealed class CrowdProgramTests(ITestOutputHelper output)
{
    private const int ProgramsInASlice = 100;
    private const int SchedulesPerStrategy = 2;

    [Fact]
    public void CrowdPrograms_UnderRandomAndPrioritySchedules_LeaveNobodyParkedWhoCouldGoOn()
    {
        var (soak, schedules, steps, crowded) = (new Soak(ProgramsInASlice, shareOfTime: 0.5), 0L, 0L, 0L);
        try
        {
            foreach (var seed in soak.Seeds())
            {
                foreach (var strategy in new[] { ExplorationStrategy.Random, ExplorationStrategy.Priority })
                {
                    var report = Explore(seed, strategy, execution => crowded += execution.MostServedByAWave > 1 ? 1 : 0);
                    (schedules, steps) = (schedules + report.Schedules, steps + report.Steps);
                }
            }
        }
        finally
        {
            soak.Report(output, $"{soak.SeedsUsed:N0} crowds, {schedules:N0} schedules, {steps:N0} steps", $"schedules in which one wave served several waiters: {crowded:N0}");
        }

        Assert.True(!soak.IsRepresentative || 2 * crowded >= schedules, "Waves that serve several waiters have become too rare.");
        soak.AssertFlatMemory();
    }

    private static ExplorationReport Explore(int seed, ExplorationStrategy strategy, Action<CrowdExecution> ended)
    {
        var program = new CrowdGenerator(seed).Program();
        CrowdExecution? execution = null;
        try
        {
            return Explorer.Run(
                async () =>
                {
                    execution = new(program);
                    await execution.RunAsync();
                    ended(execution);
                },
                new() { Seed = seed, Strategy = strategy, Schedules = SchedulesPerStrategy });
        }
        catch (ScheduleFailedException failure)
        {
            throw new InvalidOperationException($"Under the {strategy} strategy; STM_SOAK_SEED={seed} runs it again:\n{program}\n{execution}", failure);
        }
    }
}
