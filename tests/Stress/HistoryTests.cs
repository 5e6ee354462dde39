using Xunit.Abstractions;

namespace Stm.Stress;

public sealed class HistoryTests(ITestOutputHelper output)
{
    private const int HistoriesInASlice = 30;

    private static readonly string[] s_rarePaths =
        ["stm.conflicts", "stm.waits", "stm.priority_grants", "queries", "snapshots", "cancellations", "kills", "forced collections"];

    [Fact]
    public async Task Histories_OnRealThreads_AreOpaqueAndLeaveMemoryFlat()
    {
        var (world, soak) = (new World(), new Soak(HistoriesInASlice, 1 - HammerTests.ShareOfASoak));
        using var tally = new Tally();
        try
        {
            foreach (var seed in soak.Seeds())
            {
                await new History(world, seed).RunAndCheck(tally);
                WatchdogAttribute.Feed();
            }
        }
        finally
        {
            soak.Report(output, $"on {World.Workers} threads: {tally}");
        }

        Assert.All(s_rarePaths, path => Assert.True(tally.Saw(path), $"The run had no {path}."));
        soak.AssertFlatMemory();
    }
}
