namespace Stm.Exceptions.Tests;

public sealed class ThrowToTests
{
    private readonly Events _log = new();

    [Fact]
    [Trait("Row", "mask.throwto.waits-for-unmask")]
    public async Task ThrowTo_MaskedTarget_WaitsUntilItUnmasks()
    {
        var gate = new Gate();
        var target = Fiber.Fork(() => _log.OutcomeAsync("target", async () =>
        {
            await Masking.MaskAsync(async _ =>
            {
                await gate.PassAsync();
                _log.Add("leaving mask");
            });
            _log.Add("after mask");
        }));
        await gate.Reached;
        var thrower = await Parked(target.KillAsync);
        _log.Add("thrower blocked");
        gate.Open();
        await Task.WhenAll(target.JoinAsync(), thrower.JoinAsync()).Bounded();
        _log.Add("thrower finished");
        _log.Are("thrower blocked; leaving mask; target throws ThreadKilled; thrower finished");
    }

    [Fact]
    [Trait("Row", "mask.throwto.does-not-wait-for-handler")]
    public async Task ThrowTo_TargetWithASlowHandler_DoesNotWaitForIt()
    {
        var gate = new Gate();
        var target = await Parked(() => Handling.CatchAsync(Forever, (ThreadKilledException _) =>
        {
            gate.Pass();
            return _log.AddAsync("handler done");
        }));
        await target.KillAsync().Bounded();
        _log.Add("throwTo returned");
        gate.Open();
        await _log.OutcomeAsync("target", () => target.JoinAsync().Bounded());
        _log.Are("throwTo returned; handler done; target returns");
    }

    [Fact]
    [Trait("Row", "mask.throwto.self-ignores-mask")]
    public async Task ThrowTo_Oneself_RaisesUnderAnyMask()
    {
        await FromEachState(from => _log.OutcomeAsync(from, () => Fiber.Current!.ThrowToAsync(new AException())));
        _log.Are("U throws A; MI throws A; MU throws A");
    }

    [Fact]
    [Trait("Row", "mask.throwto.finished-thread")]
    public async Task ThrowTo_FinishedFiber_Returns()
    {
        var fiber = Fiber.Fork(Nothing);
        await fiber.JoinAsync().Bounded();
        await _log.OutcomeAsync("throwTo", () => fiber.ThrowToAsync(new AException()).Bounded());
        _log.Are("throwTo returns");
    }

    [Fact]
    public async Task ThrowTo_FiberThatEndsWithoutASafePoint_ReturnsAndLeavesItsResult()
    {
        var thrower = Nothing();
        var fiber = Fiber.Fork(() =>
        {
            thrower = MakePending();
            return Task.FromResult(thrower.IsCompleted);
        });
        Assert.False(await fiber.JoinAsync().Bounded());
        await thrower.Bounded();
    }

    [Fact]
    [Trait("Row", "mask.throwto.pending-order")]
    public async Task ThrowTo_SeveralPending_RaisesEachOnceOldestFirst()
    {
        await InFiber(() => Masking.MaskAsync(async _ =>
        {
            Task[] throwers = [MakePending(new AException()), MakePending(new BException()), MakePending(new CException())];
            for (var i = 0; i < 4; i++)
            {
                Assert.DoesNotContain(throwers.Skip(i), thrower => thrower.IsCompleted);
                await _log.OutcomeAsync("poll", () => Task.Run(Masking.AllowInterrupt));
            }

            await Task.WhenAll(throwers);
        }));
        _log.Are("poll throws A; poll throws B; poll throws C; poll returns");
    }

    [Fact]
    [Trait("Row", "mask.throwto.second-waits-for-handler")]
    public async Task ThrowTo_SecondPending_WaitsForTheFirstHandler()
    {
        await InFiber(() => Handling.CatchAsync(
            () => Handling.CatchAsync(
                () => Masking.MaskAsync(restore =>
                {
                    _ = MakePending(new AException());
                    _ = MakePending(new BException());
                    return Nothing();
                }),
                (Exception caught) =>
                {
                    _log.Add($"inner caught {Events.NameOf(caught)}");
                    Fiber.Checkpoint();
                    return _log.AddAsync("inner done");
                }),
            (Exception caught) => _log.AddAsync($"outer caught {Events.NameOf(caught)}")));
        _log.Are("inner caught A; inner done; outer caught B");
    }

    [Fact]
    [Trait("Row", "mask.throwto.mutual-kill-under-mask")]
    public async Task ThrowTo_TwoMaskedFibersKillingEachOther_LeavesOneSurvivor()
    {
        for (var round = 0; round < 100; round++)
        {
            var both = new TaskCompletionSource<Fiber[]>(TaskCreationOptions.RunContinuationsAsynchronously);
            var survivors = 0;
            var fibers = Masking.Mask(_ => Enumerable.Range(0, 2).Select(i => Fiber.Fork(async () =>
            {
                await (await both.Task)[1 - i].KillAsync();
                Interlocked.Increment(ref survivors);
            })).ToArray());
            both.SetResult(fibers);
            await Assert.ThrowsAsync<ThreadKilledException>(() => Task.WhenAll(fibers.Select(fiber => fiber.JoinAsync())).Bounded());
            Assert.Equal(1, survivors);
        }
    }

    [Fact]
    public async Task ThrowTo_ThrowerInterrupted_WithdrawsTheException()
    {
        var gate = new Gate();
        var target = Fiber.Fork(async () =>
        {
            await gate.PassAsync();
            Fiber.Checkpoint();
            return 1;
        });
        await gate.Reached;
        await Killed(await Parked(() => target.ThrowToAsync(new AException())));
        gate.Open();
        Assert.Equal(1, await target.JoinAsync().Bounded());
    }

    [Fact]
    public async Task ThrowTo_ParkedFiber_RaisesThatVeryObject()
    {
        var sent = new AException();
        var fiber = await Parked(Forever);
        await fiber.ThrowToAsync(sent).Bounded();
        Assert.Same(sent, await Ends<AException>(fiber));
    }

    [Fact]
    [Trait("Row", "mask.typed.base-catch-sees-throwto")]
    public async Task ThrowTo_TargetInACatch_IsCaught()
    {
        await SendAsync(() => Handling.CatchAsync(Forever, (AException _) => _log.AddAsync("handler ran")), target => target.ThrowToAsync(new AException()));
        _log.Are("handler ran; target returns");
    }

    [Fact]
    [Trait("Row", "mask.safe.typed.base-throwto-is-caught")]
    public async Task ThrowTo_TargetInASafeCatch_IsCaughtIfNoCancellation()
    {
        await SendAsync(() => Safe.CatchAsync(Forever, (AException _) => _log.AddAsync("handler ran")), target => target.ThrowToAsync(new AException()));
        _log.Are("handler ran; target returns");
    }

    [Fact]
    [Trait("Row", "mask.safe.typed.safe-throwto-wraps")]
    public async Task SafeThrowTo_OrdinaryException_IsWrappedAndPassesHandlers()
    {
        await SendAsync(
            () => Handling.CatchAsync(() => Safe.CatchAnyAsync(Forever, _ => _log.AddAsync("safe")), (AException _) => _log.AddAsync("base")),
            target => Safe.ThrowToAsync(target, new AException()));
        _log.Are("target throws AsyncWrapper(A)");
    }

    private async Task SendAsync(Func<Task> body, Func<Fiber, Task> send)
    {
        var target = await Parked(body);
        await send(target).Bounded();
        await _log.OutcomeAsync("target", () => target.JoinAsync().Bounded());
    }
}
