namespace Stm.Exceptions.Tests;

[Collection(nameof(Alone))]
public sealed class StormTests
{
    [Fact]
    public async Task Brackets_KilledAtRandomMoments_ReleaseEachAcquireOnceAndLeaveMemoryFlat()
    {
        const int Permits = 3;
        var permits = new TVar<int>(Permits);
        var box = new MVar<int>(0);
        using var semaphore = new SemaphoreSlim(1);
        int acquired = 0, released = 0, releasedTwice = 0;

        await StormAsync(seed: 1, kills: 100);
        var before = GC.GetTotalMemory(forceFullCollection: true);
        await StormAsync(seed: 2, kills: 1_000);
        var growth = GC.GetTotalMemory(forceFullCollection: true) - before;

        Assert.True(acquired > 100, $"Only {acquired} resources were acquired.");
        Assert.Equal((acquired, 0), (released, releasedTwice));
        Assert.Equal((Permits, 1, false), (permits.Value, semaphore.CurrentCount, box.IsEmpty));
        Assert.InRange(growth, long.MinValue, 200_000);

        Task StormAsync(int seed, int kills) => Fiber.MapConcurrentlyAsync(Enumerable.Range(seed * 4, 4), 4, async stream =>
        {
            var random = new Random(stream);
            for (var i = 0; i < kills; i++)
            {
                var victim = random.Next(2) == 0 ? Fiber.Fork(WorkAsync) : Fiber.Fork(() => Fiber.RaceAsync(WorkAsync, WorkAsync));
                for (var turns = random.Next(8); turns > 0; turns--)
                {
                    await Task.Yield();
                }

                await Task.WhenAll(Task.Run(victim.KillAsync), victim.CancelAsync());
                await Assert.ThrowsAsync<ThreadKilledException>(victim.JoinAsync);
            }
        }).Bounded();

        async Task WorkAsync()
        {
            while (true)
            {
                await Safe.BracketAsync(AcquireAsync, ReleaseAsync, _ => box.WithAsync(_ => Cleanup.BracketAsync(
                    () => Fiber.WithTokenAsync(semaphore.WaitAsync),
                    () => Task.FromResult(semaphore.Release()),
                    async () => await Task.Yield())));
            }
        }

        async Task<int[]> AcquireAsync()
        {
            await Atomic.RunAsync(tx => tx.Check(permits.Modify(tx, count => count - 1) > 0));
            await Task.Yield();
            Interlocked.Increment(ref acquired);
            return [0];
        }

        async Task ReleaseAsync(int[] releases)
        {
            await Task.Yield();
            await Atomic.RunAsync(tx => permits.Modify(tx, count => count + 1));
            Interlocked.Increment(ref Interlocked.Increment(ref releases[0]) == 1 ? ref released : ref releasedTwice);
        }
    }

    [Fact]
    public async Task Kills_PilingUpOnAFiberThatIgnoresItsToken_AllReturnWhenItEnds()
    {
        var gate = new Gate();
        var target = await Parked(() => Fiber.WithTokenAsync(_ => gate.PassAsync()));

        // If each kill went through those before it, this would take minutes.
        var kills = await Task.Run(() => Enumerable.Range(0, 100_000).Select(_ => target.KillAsync()).ToArray()).Bounded();
        Assert.DoesNotContain(kills, kill => kill.IsCompleted);
        gate.Open();
        await Task.WhenAll([target.JoinAsync(), .. kills]).Bounded();
    }

    [Fact]
    [Trait("Row", "R24")]
    public async Task Waits_CancelledWithoutAWrite_LeaveMemoryFlat()
    {
        var silent = new TVar<bool>(false);
        var box = new MVar<int>();
        await InFiber(async () =>
        {
            await CancelWaitsAsync(100);
            var before = GC.GetTotalMemory(forceFullCollection: true);
            await CancelWaitsAsync(3_000);

            // Keeping a waiter for each would take about a megabyte.
            Assert.InRange(GC.GetTotalMemory(forceFullCollection: true) - before, long.MinValue, 150_000);
        });
        GC.KeepAlive((silent, box));

        async Task CancelWaitsAsync(int count)
        {
            for (var i = 0; i < count; i++)
            {
                using var source = new CancellationTokenSource();
                var waits = Fiber.RunAsync(() => Task.WhenAll(Atomic.RunAsync(WaitForWrite).AsTask(), box.TakeAsync().AsTask()), source.Token);
                source.Cancel();
                await waits.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
                Assert.True(waits.IsCanceled);
            }
        }

        void WaitForWrite(Tx tx)
        {
            if (!silent.Read(tx))
            {
                tx.RetryOnReturn();
            }
        }
    }
}
