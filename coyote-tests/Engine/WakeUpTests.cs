using static Stm.Coyote.Tests.EngineScenario;

namespace Stm.Coyote.Tests;

/// <summary>A lost wake-up shows as a deadlock.</summary>
public sealed class WakeUpTests
{
    [Theory]
    [InlineData(EngineMode.Plain)]
    [InlineData(EngineMode.Clock)]
    public void Waiters_RacingTheWrite_AllWake(EngineMode mode) => Explore(mode, async () =>
    {
        var flag = new TVar<bool>(false);

        await Together.RunAsync(
            async () => await Atomic.RunAsync(tx => tx.Check(flag.Read(tx))),
            () => Task.Run(() => Atomic.Run(tx => tx.Check(flag.Read(tx)))),
            async () => await Atomic.RunAsync(tx => flag.Write(tx, true)));

        EngineProbe.AssertAtRest(flag);
    });

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    public void OrElse_EitherBranchsVariableWritten_Wakes(int written) => Explore(EngineMode.Plain, async () =>
    {
        TVar<bool>[] flags = [new(false), new(false)];
        var chosen = -1;

        await Together.Run(
            () => chosen = Atomic.Run(tx => tx.OrElse(tx => flags[0].Read(tx) ? 0 : tx.Retry<int>(), tx => flags[1].Read(tx) ? 1 : tx.Retry<int>())),
            () => Atomic.Run(tx => flags[written].Write(tx, true)));

        Assert.Equal(written, chosen);
        EngineProbe.AssertAtRest(flags);
    });

    [Fact]
    public void Take_RacingItsCancellation_CommitsOnlyIfItReturns() => Explore(EngineMode.Plain, async () =>
    {
        var stock = new TVar<int>(0);
        using var source = new CancellationTokenSource();
        var taken = 0;

        await Together.Run(
            () => Atomic.Run(tx => stock.Write(tx, 1)),
            () =>
            {
                _ = stock.Value;
                source.Cancel();
            },
            () =>
            {
                try
                {
                    taken = Atomic.Run(tx => stock.Read(tx) > 0 ? stock.Swap(tx, 0) : tx.Retry<int>(), source.Token);
                }
                catch (OperationCanceledException exception) when (exception.CancellationToken == source.Token)
                {
                }
            });

        Assert.Equal(1, taken + stock.Value);
        EngineProbe.AssertAtRest(stock);
    });

    [Fact]
    public void Kill_RacingTheWakeUpOfAParkedFiber_IsNeverLost() => Explore(
        EngineMode.Plain,
        async () =>
        {
            var isOpen = new TVar<bool>(false);
            var fiber = FiberScenario.ForkMasked(_ => FiberScenario.EndingOf(async () =>
            {
                await Atomic.RunAsync(tx => tx.Check(isOpen.Read(tx)));
                await FiberScenario.Forever();
            }));
            while (fiber.Status != Exceptions.FiberStatus.Waiting)
            {
                Thread.Yield();
            }

            await Together.RunAsync(async () => await Atomic.RunAsync(tx => isOpen.Write(tx, true)), fiber.KillAsync);

            Assert.Equal("ThreadKilled", await fiber.JoinAsync());
        },
        new() { Schedules = 150, Strategy = ExplorationStrategy.Random });

    [Fact]
    public void Watch_RacingWrites_RisesToTheLastValue() => Explore(EngineMode.Plain, async () =>
    {
        var twins = new Twins();
        var writers = Together.Run(twins.Increment, twins.Increment);
        var last = -1;

        var watch = Atomic.Watch(tx => twins.Left.Read(tx) + twins.Right.Read(tx)).GetAsyncEnumerator();
        while (last < 4 && await watch.MoveNextAsync())
        {
            Assert.True(watch.Current > last && watch.Current % 2 == 0, $"{watch.Current} came after {last}.");
            last = watch.Current;
        }

        await watch.DisposeAsync();
        await writers;
        Assert.Equal(4, last);
    });
}
