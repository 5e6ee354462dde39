using static Stm.Collections.Tests.Rivals;

namespace Stm.Collections.Tests;

/// <summary>A call that has a thread never depends on one that is waiting for the thread pool.</summary>
public sealed class StarvedPoolTests
{
    [Fact]
    public Task CallDuePriority_WithNoThread_HoldsUpNoCallOnOtherVariables() => OwnProcess.RunAsync(StarveBehindAThreadlessCall);

    [Fact]
    public Task CallsBehindAPriorityHolder_WithNoThread_HoldUpNoCallOnTheSameVariable() => OwnProcess.RunAsync(StarveBesideThreadlessWriters);

    [Fact]
    public Task OlderWaiters_WithNoThread_PassTheirTurnToABlockedThread() => OwnProcess.RunAsync(WaitBehindThreadlessWaiters);

    [Fact]
    public Task OlderWaiter_ThatIsSlowWhileThePoolIsStarved_PassesItsTurnToABlockedThread() => OwnProcess.RunAsync(WaitBehindASlowWaiter);

    [Fact]
    public Task ParkedWrites_WithNoThread_StillEnterAsRoomIsMade() => OwnProcess.RunAsync(ReadThreadlessWrites);

    private static void StarveBehindAThreadlessCall()
    {
        var release = HoldPriority(new(0));
        StarvePool();
        Ends(Patience.OnThread(() => { _ = Atomic.RunAsync(Starving(new(0))).AsTask(); }));
        release();

        Ends(Patience.OnThread(() => Atomic.Run(Starving(new(0)))));
    }

    private static void StarveBesideThreadlessWriters()
    {
        var variable = new TVar<int>(0);
        var release = HoldPriority(variable);
        StarvePool();
        Task[] threadless = [.. Enumerable.Range(0, 3).Select(_ => Atomic.RunAsync(tx => variable.Write(tx, 0)).AsTask())];
        release();

        Ends(Patience.OnThread(() => Atomic.Run(Starving(variable))));
        GC.KeepAlive(threadless);
    }

    private static void WaitBehindThreadlessWaiters()
    {
        StarvePool();
        foreach (var supply in Enum.GetValues<Wanted>().Select(Supply.Of))
        {
            using var waits = new Listening("stm.waits");
            Task[] threadless = [.. Enumerable.Range(0, 3).Select(_ => Now.Parked(supply.Take))];
            var blocked = Block(waits, supply.Take);
            waits.Until(1);

            Now.Do(supply.Give);

            Ends(blocked);
            GC.KeepAlive(threadless);
        }
    }

    private static void WaitBehindASlowWaiter()
    {
        StarvePool();
        var supply = Supply.Of(Wanted.Item);
        using var waits = new Listening("stm.waits");
        _ = Block(waits, tx =>
        {
            supply.Take(tx);
            Thread.Sleep(Timeout.Infinite);
        });
        waits.Until(1);
        var next = Block(waits, supply.Take);
        waits.Until(2);

        Now.Do(supply.Give);

        Ends(next);
    }

    private static void ReadThreadlessWrites()
    {
        StarvePool();
        var queue = new TQueue<int>(1);
        Task[] writes = [.. Enumerable.Range(0, 5).Select(item => queue.Writer.WriteAsync(item).AsTask())];

        Assert.Equal(Enumerable.Range(0, 5), writes.Select(_ => Now.Get(queue.Dequeue)));
    }

    private static Task<int> Block(Listening waits, Action<Tx> body) => Patience.OnThread(() => Atomic.Run(waits.To(tx =>
    {
        body(tx);
        return 0;
    })));

    /// <summary>Caps the pool, and keeps every thread of it busy for good.</summary>
    private static void StarvePool()
    {
        var (threads, busy) = (Environment.ProcessorCount, 0);
        Assert.True(ThreadPool.SetMinThreads(threads, 1) && ThreadPool.SetMaxThreads(threads, 1));
        for (var i = 0; i < threads; i++)
        {
            ThreadPool.QueueUserWorkItem(_ =>
            {
                Interlocked.Increment(ref busy);
                Thread.Sleep(Timeout.Infinite);
            });
        }

        Patience.Until(() => Volatile.Read(ref busy) == threads);
    }
}
