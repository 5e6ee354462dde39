namespace Stm.Collections.Tests;

/// <summary>Parked transactions are tried oldest first, and one that does not use its turn passes it on.</summary>
[Collection(nameof(Alone))]
public sealed class TurnTests
{
    public static TheoryData<Wanted> Kinds => Supply.Kinds;

    [Theory]
    [MemberData(nameof(Kinds))]
    public async Task Waiters_ServedOneAtATime_GoOldestFirst(Wanted wanted)
    {
        var supply = Supply.Of(wanted);

        await AssertServedInOrder(supply, [.. Enumerable.Range(0, 50).Select(_ => Now.Parked(supply.Take))]);
    }

    [Fact]
    public async Task BlockedThreads_ServedOneAtATime_GoOldestFirst()
    {
        var queue = new TQueue<int>();
        using var waits = new Listening("stm.waits");
        var waiters = new Task[12];
        for (var i = 0; i < waiters.Length; i++)
        {
            waiters[i] = Patience.OnThread(() => Atomic.Run(waits.To(queue.Dequeue)));
            waits.Until(i + 1);
        }

        await AssertServedInOrder(new(tx => queue.Enqueue(tx, 1), tx => queue.Dequeue(tx)), waiters);
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public async Task Waiter_WokenInVainAndParkedAgain_KeepsItsAge(Wanted wanted)
    {
        var (supply, noise) = (Supply.Of(wanted), new TVar<int>(0));
        using var waits = new Listening("stm.waits");
        var restless = waits.To(tx =>
        {
            supply.Take(tx);
            return 0;
        });
        Task[] waiters =
        [
            .. Enumerable.Range(0, 7).Select(age => age % 3 == 0 ? Now.Parked(tx => noise.Read(tx) + restless(tx)) : Now.Parked(supply.Take)),
        ];

        Now.Do(tx => noise.Write(tx, 1));
        waits.Until(2 * 3);

        await AssertServedInOrder(supply, waiters);
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public async Task Turn_ThatOlderWaitersRefuseThrowOnOrAreCancelledIn_ReachesTheYoungest(Wanted wanted)
    {
        var supply = Supply.Of(wanted);
        using CancellationTokenSource midway = new(), atTheEnd = new();
        var cancelled = After(() => Rivals.Ends(Patience.OnThread(midway.Cancel)), midway.Token);
        var refusing = After(() => { }, atTheEnd.Token);
        var throwing = After(() => throw new AException(), atTheEnd.Token);
        var youngest = Now.Parked(supply.Take);

        Now.Do(supply.Give);

        await youngest;
        await Task.WhenAll(midway.CancelAsync(), atTheEnd.CancelAsync());
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => cancelled);
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => refusing);
        Assert.True(await Record.ExceptionAsync(() => throwing) is AException or OperationCanceledException);

        Task After(Action found, CancellationToken token) => Atomic.RunAsync(
            tx =>
            {
                supply.Take(tx);
                found();
                tx.Retry();
            },
            token).Bounded();
    }

    [Theory]
    [InlineData(false, false)]
    [InlineData(false, true)]
    [InlineData(true, false)]
    [InlineData(true, true)]
    public async Task Turn_OfAWaiterWhoseBodyIsSlow_PassesToTheNext(bool slowBlocks, bool nextBlocks)
    {
        var (queue, gate) = (new TQueue<int>(), new Gate());
        using var waits = new Listening("stm.waits");
        var slow = Start(slowBlocks, tx =>
        {
            var item = queue.Dequeue(tx);
            gate.Pass();
            return item;
        });
        waits.Until(1);
        var next = Start(nextBlocks, queue.Dequeue);
        waits.Until(2);

        Now.Do(tx => queue.Enqueue(tx, 1));

        Assert.Equal(1, await next);
        gate.Open();
        Now.Do(tx => queue.Enqueue(tx, 2));
        Assert.Equal(2, await slow);

        Task<int> Start(bool blocks, Func<Tx, int> body) => blocks ? Patience.OnThread(() => Atomic.Run(waits.To(body))) : Now.Parked(waits.To(body));
    }

    [Fact]
    public async Task EqualValue_Written_WakesEveryWaiter()
    {
        var (bell, hasRung) = (new TVar<int>(0), false);
        Task[] waiters = [.. Enumerable.Range(0, 50).Select(_ => Now.Parked(tx => tx.Check(bell.Read(tx) == 0 && Volatile.Read(ref hasRung))))];
        Assert.DoesNotContain(waiters, waiter => waiter.IsCompleted);

        Volatile.Write(ref hasRung, true);
        Now.Do(tx => bell.Write(tx, 0));

        await Task.WhenAll(waiters);
    }

    private static async Task AssertServedInOrder(Supply supply, Task[] waiters)
    {
        for (var turn = 0; turn < waiters.Length; turn++)
        {
            Now.Do(supply.Give);
            var served = await Task.WhenAny(waiters[turn..]);
            await served;
            Assert.Equal(turn, Array.IndexOf(waiters, served));
        }
    }
}
