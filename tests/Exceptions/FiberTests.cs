using System.Runtime.InteropServices;

namespace Stm.Exceptions.Tests;

public sealed class FiberTests
{
    private readonly Events _log = new();

    [Fact]
    public async Task Fork_Body_RunsAsTheCurrentFiber()
    {
        var fiber = Fiber.Fork(async () =>
        {
            await Task.Yield();
            return await Task.Run(() => Fiber.Current);
        });
        Assert.Same(fiber, await fiber.JoinAsync().Bounded());
        Assert.Equal(FiberStatus.Finished, fiber.Status);
        Assert.Null(Fiber.Current);
    }

    [Fact]
    public async Task Status_AsTheFiberGoesOn_FollowsIt()
    {
        var gate = new Gate();
        var box = new MVar<int>();
        var fiber = await Parked(async () =>
        {
            await box.TakeAsync();
            await gate.PassAsync();
        });
        box.Put(1);
        Assert.Equal(FiberStatus.Running, fiber.Status);
        gate.Open();
        await fiber.JoinAsync().Bounded();
        Assert.Equal(FiberStatus.Finished, fiber.Status);
    }

    [Fact]
    public async Task Join_FailedFiber_RethrowsWithTheStackTraceToEveryJoiner()
    {
        var gate = new Gate();
        var fiber = Fiber.Fork(async () =>
        {
            await gate.PassAsync();
            FailHere();
        });
        var joins = new[] { Ends<AException>(fiber), Ends<AException>(fiber) };
        gate.Open();
        await Task.WhenAll(joins);
        Assert.Contains(nameof(FailHere), (await Ends<AException>(fiber)).StackTrace, StringComparison.Ordinal);

        static void FailHere() => throw new AException();
    }

    [Fact]
    public async Task Join_Interrupted_LeavesTheFiberRunning()
    {
        var box = new MVar<int>();
        var fiber = Fiber.Fork(() => box.TakeAsync());
        await Killed(await Parked(fiber.JoinAsync));
        box.Put(7);
        Assert.Equal(7, await fiber.JoinAsync().Bounded());
    }

    [Fact]
    public async Task Join_LongChainOfFibers_DoesNotOverflowTheStack()
    {
        var box = new MVar<int>();
        var last = Fiber.Fork(() => box.TakeAsync());
        for (var i = 0; i < 20_000; i++)
        {
            var previous = last;
            last = Fiber.Fork(async () => await previous.JoinAsync() + 1);
        }

        await Parked(last);
        await Task.Run(() => box.Put(0));
        Assert.Equal(20_000, await last.JoinAsync().Bounded());
    }

    [Fact]
    public async Task ForkThread_BlockedOrComputing_IsKilledAtASafePoint()
    {
        var blocked = await Parked(Fiber.ForkThread(() =>
        {
            Assert.False(Thread.CurrentThread.IsThreadPoolThread);
            return new MVar<int>().Take();
        }));
        var started = new Gate();
        var busy = Fiber.ForkThread(() =>
        {
            started.Open();
            while (true)
            {
                Fiber.Checkpoint();
            }
        });
        await started.PassAsync();
        await Killed(busy);
        await Killed(blocked);
    }

    [Fact]
    [Trait("Row", "mask.fork.finally-killed-at-once")]
    public async Task ForkFinally_KilledAtOnce_AlwaysRunsTheFinalizer()
    {
        var finalized = 0;
        for (var i = 0; i < 200; i++)
        {
            await Fiber.ForkFinally(Forever, thrown => Task.FromResult(finalized += thrown is ThreadKilledException ? 1 : 0)).CancelAsync().Bounded();
        }

        Assert.Equal(200, finalized);
    }

    [Fact]
    public async Task ForkFinally_BodyReturns_GivesItsValueToTheFinalizer()
    {
        await Fiber.ForkFinally(One, outcome => _log.AddAsync($"{outcome}")).JoinAsync().Bounded();
        _log.Are("returned 1");
    }

    [Fact]
    [Trait("Row", "async.cancel.waits-for-finalizers")]
    [Trait("Row", "R29")]
    public async Task Cancel_SlowCleanup_WaitsForIt()
    {
        var started = new Gate();
        var child = Fiber.Fork(() => _log.SlowWorkerAsync("child", started));
        await started.PassAsync();
        await _log.OutcomeAsync("cancel", () => child.CancelAsync().Bounded());
        await _log.OutcomeAsync("wait", child.JoinAsync);
        var finished = Fiber.Fork(One);
        await finished.JoinAsync().Bounded();
        await finished.CancelAsync().Bounded();
        await _log.OutcomeAsync("wait-finished", finished.JoinAsync);
        _log.Are("child cleaned up after ThreadKilled; cancel returns; wait throws ThreadKilled; wait-finished=1");
    }

    [Fact]
    [Trait("Row", "async.link.failure-and-cancel")]
    public async Task Link_ChildCancelledOrFailed_ForwardsOnlyTheFailure()
    {
        await InFiber(async () =>
        {
            await _log.OutcomeAsync("cancelled", async () =>
            {
                var child = Fiber.Fork(Forever);
                child.Link();
                await child.CancelAsync();
                await Fiber.DelayAsync(TimeSpan.FromMilliseconds(20));
            });
            await _log.OutcomeAsync("failed", () =>
            {
                Fiber.Fork(() => throw new AException()).Link();
                return Safe.CatchAnyAsync(Forever, _ => _log.AddAsync("caught"));
            });
        });
        _log.Are("cancelled returns; failed throws LinkedFiber(A)");
    }

    [Fact]
    public async Task Link_WhileItWatches_DoesNotConsumeTheParentsKill()
    {
        var child = Fiber.Fork(Forever);
        await Ends<ThreadKilledException>(Fiber.Fork(() =>
        {
            child.Link();
            _ = MakePending();
            Fiber.Checkpoint();
            return Nothing();
        }));
        await Killed(child);
    }

    [Fact]
    public async Task RunMain_CtrlCTwice_InterruptsTheBodyAndThenLetsTheProcessEnd()
    {
        Action<PosixSignalContext> press = _ => { };
        var listener = new MemoryStream();
        var cleanup = new Gate();
        var main = Signals.RunAsync<int>(() => Safe.FinallyAsync(Forever, cleanup.PassAsync), (_, handler) =>
        {
            press = handler;
            return listener;
        });
        PosixSignalContext first = new(PosixSignal.SIGINT), second = new(PosixSignal.SIGINT);
        press(first);
        await cleanup.Reached;
        press(second);
        cleanup.Open();
        await Assert.ThrowsAsync<UserInterruptException>(() => main.Bounded());
        Assert.Equal((true, false), (first.Cancel, second.Cancel));
        Assert.False(listener.CanRead);
    }

    [Fact]
    public async Task RunMain_LeftAlone_ReturnsFromAFiber()
    {
        Assert.NotNull(await Fiber.RunMainAsync(() => Task.FromResult(Fiber.Current)).Bounded());
    }

    [Fact]
    public void Calls_WithBadArguments_ThrowAtOnce()
    {
        Assert.Throws<ArgumentNullException>("body", () => Fiber.Fork((Func<Task>)null!));
        Assert.Throws<ArgumentNullException>("body", () => Fiber.Fork((Func<ValueTask<int>>)null!));
        Assert.Throws<ArgumentNullException>("exception", () => { _ = Fiber.Fork(Nothing).ThrowToAsync(null!); });
        Assert.Throws<ArgumentNullException>("release", () => { _ = Cleanup.BracketAsync(One, null!, _ => One()); });
        Assert.Throws<ArgumentException>("handlers", () => { _ = Handling.CatchesAsync(Nothing, [null!]); });
        Assert.Throws<ArgumentOutOfRangeException>("delay", () => { _ = Fiber.DelayAsync(-Second); });
        Assert.Throws<ArgumentOutOfRangeException>("limit", () => { _ = Fiber.TimeoutAsync(TimeSpan.MaxValue, Nothing); });
        Assert.Throws<ArgumentOutOfRangeException>("maxConcurrency", () => { _ = Fiber.MapConcurrentlyAsync([1], 0, _ => One()); });
        Assert.Throws<InvalidOperationException>(Fiber.Fork(Nothing).Link);
    }

    [Fact]
    public async Task Delay_WhoseClockFails_FailsAndLeavesNoWaitToConsumeAKill()
    {
        await Ends<ThreadKilledException>(Fiber.Fork(async () =>
        {
            await Assert.ThrowsAsync<AException>(() => Fiber.DelayAsync(Second, new BrokenClock()));
            _ = MakePending();
            Fiber.Checkpoint();
        }));
    }

    [Fact]
    public async Task Fork_BodyReturningNull_FailsWithAClearError()
    {
        var error = await Ends<InvalidOperationException>(Fiber.Fork(() => (Task)null!));
        Assert.Contains("returned null", error.Message, StringComparison.Ordinal);
    }

    private sealed class BrokenClock : TimeProvider
    {
        public override ITimer CreateTimer(TimerCallback callback, object? state, TimeSpan dueTime, TimeSpan period) => throw new AException();
    }
}
