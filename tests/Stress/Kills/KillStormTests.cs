using Stm.Exceptions;
using Xunit.Abstractions;

namespace Stm.Stress;

public sealed class KillStormTests(ITestOutputHelper output)
{
    private const int StrikesInASoak = 1_000_000;

    [Fact]
    public async Task KillsAndTimeouts_AtRandomMoments_LeakNothingAndLoseNoFailure()
    {
        var soak = new Soak(seedsInASlice: 10, shareOfTime: 0.25);
        var strikesEach = Soak.Duration is null ? 200 : 5_000;
        var (seed, strikes, acquired, failures) = (0, 0L, 0L, 0L);
        try
        {
            foreach (var next in soak.Seeds())
            {
                seed = next;
                await RunAsync();
            }

            while (Soak.Duration is not null && strikes < StrikesInASoak)
            {
                seed++;
                await RunAsync();
            }
        }
        finally
        {
            soak.Report(output, $"{strikes:N0} kills and timeouts, up to seed {seed}", $"{acquired:N0} resources acquired, {failures:N0} failures planted");
        }

        Assert.True(acquired > strikes / 4 && failures > strikes / 100, "The storm hardly reached the brackets.");
        soak.AssertFlatMemory();

        async Task RunAsync()
        {
            WatchdogAttribute.Feed();
            using var storm = new KillStorm(seed);
            Fiber.UnobservedException += storm.OnUnobserved;
            try
            {
                await storm.RunAsync(strikesEach).Bounded();
                storm.AssertNothingLeaked();

                // This thread's stack may still hold the last fiber, which is reported only once it is collected.
                await Task.Yield();
                Garbage.CollectUntil(() => storm.UnheardFailures == 0);
            }
            finally
            {
                Fiber.UnobservedException -= storm.OnUnobserved;
            }

            (strikes, acquired, failures) = (strikes + strikesEach, acquired + storm.Acquired, failures + storm.Failures);
        }
    }
}
