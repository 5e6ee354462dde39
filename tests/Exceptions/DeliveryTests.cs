namespace Stm.Exceptions.Tests;

public sealed class DeliveryTests
{
    private readonly Events _log = new();

    [Fact]
    [Trait("Row", "mask.deliver.blocking-takemvar")]
    public async Task Mask_WaitingOnAnEmptyMVar_IsInterrupted()
    {
        await MaskedWithKillPending(async _ => await new MVar<int>().TakeAsync());
        _log.Are("before; region throws ThreadKilled");
    }

    [Fact]
    [Trait("Row", "mask.deliver.nonblocking-mvar")]
    public async Task Mask_UsingAnMVarWithoutWaiting_IsNotInterrupted()
    {
        var box = new MVar<int>(1);
        await MaskedWithKillPending(async _ => await box.PutAsync(await box.TakeAsync()));
        _log.Are("before; after; region throws ThreadKilled");
    }

    [Fact]
    [Trait("Row", "mask.deliver.blocking-retry")]
    public async Task Mask_InATransactionThatRetries_IsInterrupted()
    {
        await MaskedWithKillPending(async _ => await Atomic.RunAsync(tx => tx.Retry()));
        _log.Are("before; region throws ThreadKilled");
    }

    [Fact]
    [Trait("Row", "mask.deliver.threaddelay")]
    public async Task Mask_InADelay_IsInterrupted()
    {
        await MaskedWithKillPending(_ => Fiber.DelayAsync(Second, new FakeTimeProvider()));
        _log.Are("before; region throws ThreadKilled");
    }

    [Fact]
    [Trait("Row", "mask.deliver.yield-and-zero-delay")]
    public async Task Mask_YieldingOrDelayingForZero_IsNotInterrupted()
    {
        await MaskedWithKillPending(async _ =>
        {
            await Task.Yield();
            await Fiber.DelayAsync(TimeSpan.Zero);
        });
        _log.Are("before; after; region throws ThreadKilled");
    }

    [Fact]
    [Trait("Row", "mask.deliver.allowinterrupt")]
    public async Task Mask_AllowingAnInterrupt_IsInterrupted()
    {
        await MaskedWithKillPending(_ => Now(Masking.AllowInterrupt));
        _log.Are("before; region throws ThreadKilled");
    }

    [Fact]
    [Trait("Row", "mask.deliver.nonblocking-throwto")]
    public async Task Mask_ThrowingToAFinishedFiber_IsNotInterrupted()
    {
        var finished = Fiber.Fork(Nothing);
        await finished.JoinAsync().Bounded();
        await MaskedWithKillPending(_ => finished.KillAsync());
        _log.Are("before; after; region throws ThreadKilled");
    }

    [Fact]
    [Trait("Row", "mask.deliver.at-restore")]
    public async Task Mask_Restoring_IsInterruptedBeforeTheBlock()
    {
        await MaskedWithKillPending(restore => restore.RunAsync(() => _log.AddAsync("inside")));
        _log.Are("before; region throws ThreadKilled");
    }

    [Fact]
    public async Task Mask_AtCheckpointsCommitsAndInnerMasks_IsNotInterrupted()
    {
        var x = new TVar<int>(0);
        await MaskedWithKillPending(async _ =>
        {
            Fiber.Checkpoint();
            Atomic.Run(tx => x.Write(tx, 1));
            await Masking.UninterruptibleMaskAsync(restore => restore.RunAsync(Nothing));
        });
        _log.Are("before; after; region throws ThreadKilled");
        Assert.Equal(1, x.Value);
    }

    [Fact]
    public async Task Mask_AtInterruptibleOrWithToken_IsInterruptedBeforeTheBlock()
    {
        await MaskedWithKillPending(_ => Masking.InterruptibleAsync(() => _log.AddAsync("inside")));
        await MaskedWithKillPending(_ => Fiber.WithTokenAsync(_ => _log.AddAsync("inside")));
        _log.Are("before; region throws ThreadKilled; before; region throws ThreadKilled");
    }

    [Fact]
    [Trait("Row", "mask.deliver.never-under-uninterruptible")]
    public async Task UninterruptibleMask_AtEveryKindOfWait_IsNotInterrupted()
    {
        await InFiber(() => _log.OutcomeAsync("region", () => Masking.UninterruptibleMaskAsync(async restore =>
        {
            _ = MakePending();
            _log.Add("before");
            await AfterASecond(time => Fiber.DelayAsync(Second, time));
            Masking.AllowInterrupt();
            var elapsed = new TVar<bool>(false);
            var waiting = Atomic.RunAsync(tx => tx.Check(elapsed.Read(tx)));
            Atomic.Run(tx => elapsed.Write(tx, true));
            await waiting;
            await Fiber.WithTokenAsync(token => AfterASecond(time => Task.Delay(Second, time, token)));
            _log.Add("after");
        })));
        _log.Are("before; after; region throws ThreadKilled");
    }

    [Fact]
    public async Task Mask_LeftByException_LeavesTheKillPending()
    {
        await InFiber(async () =>
        {
            await _log.OutcomeAsync("mask", () => Masking.MaskAsync(restore =>
            {
                _ = MakePending();
                throw new AException();
            }));
            await _log.OutcomeAsync("checkpoint", () => Now(Fiber.Checkpoint));
        });
        _log.Are("mask throws A; checkpoint throws ThreadKilled");
    }

    [Fact]
    public async Task SynchronousBlocks_ReturningWithAKillPending_RaiseIt()
    {
        await InFiber(async () =>
        {
            await _log.OutcomeAsync("mask", () => Now(() => Masking.Mask(restore => { _ = MakePending(); })));
            await _log.OutcomeAsync("finally", () => Now(() => Cleanup.Finally(() => { }, () => MakePending())));
        });
        _log.Are("mask throws ThreadKilled; finally throws ThreadKilled");
    }

    [Fact]
    public async Task Unmasked_AtTheStartOfAWaitThatWouldNotPark_IsInterrupted()
    {
        var box = new MVar<int>(1);
        var finished = Fiber.Fork(Nothing);
        await finished.JoinAsync().Bounded();
        Func<Task>[] waits =
        [
            async () => await box.TakeAsync(),
            () => Now(() => box.Take()),
            () => Fiber.DelayAsync(TimeSpan.Zero),
            finished.JoinAsync,
            finished.KillAsync,
            () => Fiber.TimeoutAsync(Second, Nothing),
            () => Fiber.RaceAsync(Nothing, Nothing),
            () => Now(() => Atomic.Run(_ => { })),
        ];
        foreach (var wait in waits)
        {
            await Ends<ThreadKilledException>(Fiber.Fork(() =>
            {
                _ = MakePending();
                return wait();
            }));
        }

        Assert.False(box.IsEmpty);
    }

    [Fact]
    public async Task Throw_WhileUnforkedTasksWait_EndsThemAll()
    {
        await InFiber(async () =>
        {
            var waits = new[] { _log.OutcomeAsync("wait", Forever), _log.OutcomeAsync("wait", () => Fiber.WithTokenAsync(token => Task.Delay(-1, token))) };
            _ = MakePending(new AException());
            await Task.WhenAll(waits);
            await _log.OutcomeAsync("checkpoint", () => Now(Fiber.Checkpoint));
        });
        _log.Are("wait throws A; wait throws A; checkpoint returns");
    }

    private static Task Now(Action step)
    {
        step();
        return Task.CompletedTask;
    }

    private Task MaskedWithKillPending(Func<Restore, Task> step) => InFiber(() => _log.OutcomeAsync("region", () => Masking.MaskAsync(async restore =>
    {
        _ = MakePending();
        _log.Add("before");
        await step(restore);
        _log.Add("after");
    })));
}
