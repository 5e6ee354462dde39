using System.Collections.Concurrent;
using System.Runtime.CompilerServices;

namespace Stm.Exceptions.Tests;

[Collection(nameof(Alone))]
public sealed class UnreachableTests
{
    [Fact]
    [Trait("Row", "stm.blocked.empty-read-set")]
    public async Task Retry_HavingReadNothingInADroppedFiber_IsBlockedIndefinitely()
    {
        Assert.IsType<BlockedIndefinitelyOnStmException>(EndOfDropped(async () => await Atomic.RunAsync(tx => tx.Retry())));
    }

    [Fact]
    [Trait("Row", "stm.blocked.unreachable-tvar")]
    public async Task Retry_OnAnUnsharedVariable_IsBlockedIndefinitely()
    {
        Assert.IsType<BlockedIndefinitelyOnStmException>(EndOfDropped(async () =>
        {
            var x = new TVar<int>(0);
            await Atomic.RunAsync(tx => tx.Check(x.Read(tx) > 0));
        }));
    }

    [Fact]
    [Trait("Row", "stm.blocked.held-thread-handle-prevents-detection")]
    public async Task Retry_InAFiberThatIsHeld_KeepsWaiting()
    {
        var fiber = await Parked(async () => await Atomic.RunAsync(tx => tx.Retry()));
        Garbage.Collect();
        Assert.Equal(FiberStatus.Waiting, fiber.Status);
        await Killed(fiber);
    }

    [Fact]
    [Trait("Row", "stm.blocked.ignores-catchstm-and-mask")]
    public void Retry_UnderCatchAndAnUninterruptibleMask_IsStillBlockedIndefinitely()
    {
        Assert.IsType<BlockedIndefinitelyOnStmException>(EndOfDropped(() => Masking.UninterruptibleMaskAsync(
            _ => Atomic.RunAsync(tx => tx.Catch<int, Exception>(tx => tx.Retry<int>(), (_, _) => 0)))));
    }

    [Fact]
    public void Take_FromAnUnsharedMVarInAChild_FailsTheChildAndThroughItTheParent()
    {
        Assert.IsType<BlockedIndefinitelyOnMVarException>(EndOfDropped(() => Fiber.Fork(() => new MVar<int>().TakeAsync()).JoinAsync()));
    }

    [Fact]
    public async Task Take_WhoseMVarTokenOrTimerIsHeld_KeepsWaiting()
    {
        var box = new MVar<int>();
        using var source = new CancellationTokenSource();
        var time = new FakeTimeProvider();
        Task<Exception?>[] ends =
        [
            Drop(async () => await box.TakeAsync()),
            Drop(async () => await new MVar<int>().TakeAsync(source.Token)),
            Drop(() => Fiber.TimeoutAsync(Second, () => new MVar<int>().TakeAsync(), time)),
        ];
        Garbage.Collect();
        box.Put(1);
        await source.CancelAsync();
        time.Advance(Second);
        Assert.Equal([null, typeof(OperationCanceledException), typeof(TimeoutException)], (await Task.WhenAll(ends).Bounded()).Select(end => end?.GetType()));
    }

    [Fact]
    public async Task Fiber_FailingUnjoined_IsReportedOnceAndOthersAreNot()
    {
        var reported = new ConcurrentQueue<string>();
        EventHandler<UnobservedFiberExceptionEventArgs> handler = (_, report) => reported.Enqueue(report.Exception.Message);
        Garbage.Collect();
        Fiber.UnobservedException += handler;
        try
        {
            var fibers = await InFibersThatEndEveryWayAsync();
            Garbage.CollectUntil(() => !fibers.Any(fiber => fiber.IsAlive) && reported.Count >= 4);
            Garbage.Collect();
            Assert.Equal(["cancelled by itself", "cancelled in cleanup", "in cleanup", "unjoined"], reported.Order(StringComparer.Ordinal));

            var held = Fiber.Fork(() => throw new IOException("at exit"));
            await Until(() =>
            {
                FailureReport.SendAll();
                return reported.Contains("at exit");
            });
            FailureReport.SendAll();
            Assert.Equal(5, reported.Count);
            GC.KeepAlive(held);
        }
        finally
        {
            Fiber.UnobservedException -= handler;
        }
    }

    [Fact]
    public async Task Calls_Ended_AreNotKeptByTheirTokenTimerOrTarget()
    {
        using var source = new CancellationTokenSource();
        var time = new FakeTimeProvider();
        var box = new MVar<int>();
        var (longLived, joined) = (await Parked(Forever), await Parked(Forever));
        var firstJoin = joined.JoinAsync();
        Func<Task>[] calls =
        [
            () => Fiber.RunAsync(Forever, source.Token),
            () => Fiber.TimeoutAsync(Second, Forever, time),
            () => Fiber.DelayAsync(Second, time),
            async () => await box.TakeAsync(source.Token),
            longLived.JoinAsync,
            joined.JoinAsync,
        ];
        foreach (var call in calls)
        {
            var (fiber, task) = await Task.Run(async () =>
            {
                var caller = await Parked(call);
                await caller.CancelAsync().Bounded();
                return (new WeakReference(caller), new WeakReference(caller.Outcome));
            });
            await Task.Yield();
            Garbage.AssertCollected(fiber);
            Garbage.AssertCollected(task);
        }

        await Killed(longLived);
        await Killed(joined);
        await Assert.ThrowsAsync<ThreadKilledException>(firstJoin.Bounded);
        GC.KeepAlive(calls);
    }

    private static Exception? EndOfDropped(Func<Task> body)
    {
        var end = Drop(body);
        Garbage.CollectUntil(() => end.IsCompleted);
        return end.Result;
    }

    /// <summary>Forks a fiber that nobody holds, and returns once its body has reached its first wait.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static Task<Exception?> Drop(Func<Task> body)
    {
        var end = new TaskCompletionSource<Exception?>(TaskCreationOptions.RunContinuationsAsynchronously);
        var started = new Gate();
        Fiber.Fork(async () =>
        {
            var running = Handling.TryAsync<Exception>(body);
            started.Open();
            end.SetResult(await running);
        });
        started.Pass();
        return end.Task;
    }

    private static Task<WeakReference[]> InFibersThatEndEveryWayAsync() => Task.Run(async () =>
    {
        var joined = Fiber.Fork(() => throw new IOException("joined late"));
        var killed = await Parked(Forever);
        var failingCleanup = await Parked(() => Cleanup.FinallyAsync(Forever, () => throw new IOException("in cleanup")));
        var cancelledCleanup = await Parked(() => Cleanup.FinallyAsync(Forever, () => throw new TaskCanceledException("cancelled in cleanup")));
        var linked = Fiber.Fork(() => throw new IOException("linked"));
        Fiber[] fibers =
        [
            joined, killed, failingCleanup, cancelledCleanup, linked,
            Fiber.Fork(() => throw new IOException("unjoined")),
            Fiber.Fork(() => throw new TaskCanceledException("cancelled by itself")),
        ];
        await Task.WhenAll(killed.CancelAsync(), failingCleanup.CancelAsync(), cancelledCleanup.CancelAsync()).Bounded();
        await Until(() => fibers.All(fiber => fiber.Status == FiberStatus.Finished));
        await Ends<IOException>(joined);
        await Ends<LinkedFiberException>(Fiber.Fork(() =>
        {
            linked.Link();
            return Forever();
        }));
        return fibers.Select(fiber => new WeakReference(fiber)).ToArray();
    });
}
