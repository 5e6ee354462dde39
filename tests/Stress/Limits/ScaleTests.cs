using Stm.Exceptions;
using Xunit.Abstractions;

namespace Stm.Stress;

/// <summary>Results and allocation at full size and at a tenth of it. Time is for the benchmarks to judge.</summary>
public sealed class ScaleTests(ITestOutputHelper output)
{
    [Fact]
    [Trait("Row", "R16")]
    public async Task Transaction_OfAMillionVariables_CommitsWithLinearAllocation() => await AssertLinear(1_000_000, count =>
    {
        var variables = Variables.Many(count, 1L);

        Atomic.Run(tx =>
        {
            variables.WriteAll(tx, tx.ReadAll(variables).Sum());
            tx.OrElse(tx => tx.Check(variables[^1].Swap(tx, 0) == 0), _ => { });
        });

        Assert.Equal((long)count * count, Atomic.Read(tx => tx.ReadAll(variables).Sum()));
        return Task.CompletedTask;
    });

    [Fact]
    public async Task Waiters_AMillionParked_AllWakeWithLinearAllocation() => await AssertLinear(1_000_000, async count =>
    {
        var flag = new TVar<int>(0);
        var waiters = new ValueTask<int>[count];
        var before = GC.GetAllocatedBytesForCurrentThread();
        for (var i = 0; i < count; i++)
        {
#pragma warning disable CA2012 // Each is awaited once, below. A task apiece would be counted as the engine's.
            waiters[i] = Atomic.RunAsync(flag, Variables.PositiveOnReturn);
#pragma warning restore CA2012
        }

        var bytesEach = (GC.GetAllocatedBytesForCurrentThread() - before) / count;
        output.WriteLine($"{bytesEach} bytes to park");
        Assert.InRange(bytesEach, 1, 1024);
        Assert.DoesNotContain(waiters, waiter => waiter.IsCompleted);
        flag.Set(1);

        var sum = 0;
        foreach (var waiter in waiters)
        {
            sum += await waiter;
        }

        Assert.Equal((count, false), (sum, flag.HasWaiters));
    });

    [Fact]
    public async Task Fibers_AHundredThousandParked_AreKilledOrWokenWithLinearAllocation() => await AssertLinear(100_000, async count =>
    {
        var flag = new TVar<int>(0);
        var fibers = Enumerable.Range(0, count).Select(_ => Fiber.Fork(() => Atomic.RunAsync(flag, Variables.PositiveOnReturn).AsTask())).ToArray();
        foreach (var fiber in fibers)
        {
            Patience.Until(() => fiber.Status == FiberStatus.Waiting);
        }

        await Task.WhenAll(fibers[..(count / 100)].Select(fiber => fiber.CancelAsync()));
        flag.Set(1);

        var results = await Task.WhenAll(fibers[(count / 100)..].Select(fiber => fiber.JoinAsync()));
        Assert.Equal((count - (count / 100), false), (results.Sum(), flag.HasWaiters));
    });

    [Fact]
    [Trait("Row", "R24")]
    public async Task Waits_AHundredThousandCancelledOrWokenElsewhere_LeaveNothingOnASilentVariable()
    {
        var silent = new TVar<int>(0);
        using var lifetime = new CancellationTokenSource();
        var before = GC.GetTotalMemory(forceFullCollection: true);

        for (var batch = 0; batch < 100; batch++)
        {
            using var source = new CancellationTokenSource();
            var busy = new TVar<int>(0);
            var token = batch % 10 == 0 ? source.Token : lifetime.Token;
            Task waits = Task.WhenAll(Enumerable.Range(0, 1000).Select(_ =>
                Atomic.RunAsync(tx => tx.OrElse(tx => Variables.PositiveOnReturn(tx, silent), tx => Variables.PositiveOnReturn(tx, busy)), token).AsTask()));
            source.Cancel();
            busy.Set(1);
            await waits.Bounded().ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing | ConfigureAwaitOptions.ContinueOnCapturedContext);
            Assert.Equal(token == source.Token ? TaskStatus.Canceled : TaskStatus.RanToCompletion, waits.Status);
        }

        Assert.False(silent.HasWaiters);
        Garbage.CollectUntil(() => GC.GetTotalMemory(forceFullCollection: false) - before < 2_000_000);
        GC.KeepAlive(silent);
    }

    private async Task AssertLinear(int count, Func<int, Task> work)
    {
        var (small, large) = (await BytesEach(count / 10), await BytesEach(count));
        output.WriteLine($"{small} bytes each at {count / 10:N0}, and {large} at {count:N0}");

        // A buffer that doubles is between half full and full. Quadratic growth would give ten times.
        Assert.InRange(large, 1, 2 * small);

        async Task<long> BytesEach(int size)
        {
            var before = GC.GetTotalAllocatedBytes(precise: true);
            await Task.Run(() => work(size));
            return (GC.GetTotalAllocatedBytes(precise: true) - before) / size;
        }
    }
}
