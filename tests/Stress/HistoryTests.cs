using System.Diagnostics;
using System.Globalization;
using Xunit.Abstractions;

namespace Stm.Stress;

/// <summary>
/// Runs histories from seed 0 for a few seconds. STM_SOAK_SECONDS runs them for that long from a fresh seed, or from
/// STM_SOAK_SEED.
/// </summary>
public sealed class HistoryTests(ITestOutputHelper output)
{
    private const int MemorySamples = 10;
    private const long AllowedGrowth = 2_000_000;

    private static readonly TimeSpan s_slice = TimeSpan.FromSeconds(4);

    private static readonly string[] s_rarePaths =
        ["stm.conflicts", "stm.waits", "stm.priority_grants", "queries", "snapshots", "cancellations", "kills", "forced collections"];

    [Fact]
    public async Task Histories_OnRealThreads_AreOpaqueAndLeaveMemoryFlat()
    {
        var soak = Setting("STM_SOAK_SECONDS");
        var duration = soak is { } seconds ? TimeSpan.FromSeconds(seconds) : s_slice;
        var firstSeed = Setting("STM_SOAK_SEED") ?? (soak is null ? 0 : Random.Shared.Next(100_000_000));
        var (world, seed, clock) = (new World(), firstSeed, Stopwatch.StartNew());
        using var tally = new Tally();
        List<long> memory = [];
        try
        {
            while (memory.Count < MemorySamples)
            {
                await new History(world, seed++).RunAndCheck(tally);
                WatchdogAttribute.Feed();
                if (clock.Elapsed >= duration * (memory.Count + 1) / MemorySamples)
                {
                    memory.Add(GC.GetTotalMemory(forceFullCollection: true));
                }
            }
        }
        finally
        {
            output.WriteLine($"soak: seeds {firstSeed} to {seed - 1}, in {clock.Elapsed.TotalSeconds:N0} s on {World.Workers} threads");
            output.WriteLine($"soak: {tally}");
            output.WriteLine($"soak: live KB after each tenth: {string.Join(' ', memory.Select(bytes => bytes / 1024))}");
        }

        Assert.All(s_rarePaths, path => Assert.True(tally.Saw(path), $"The run had no {path}."));

        // The least of several samples, since one may still hold the history that just ended.
        Assert.InRange(memory[^3..].Min() - memory[1..4].Min(), long.MinValue, AllowedGrowth);
    }

    private static int? Setting(string name) => Environment.GetEnvironmentVariable(name) switch
    {
        null or "" => null,
        var text when int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out var number) => number,
        var text => throw new FormatException($"{name} must be a whole number, such as 1200, not '{text}'."),
    };
}
