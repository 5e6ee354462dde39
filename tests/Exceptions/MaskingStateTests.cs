namespace Stm.Exceptions.Tests;

public sealed class MaskingStateTests
{
    private readonly Events _log = new();

    [Fact]
    [Trait("Row", "mask.state.mask")]
    public async Task Mask_FromEachState_MasksAndRestores()
    {
        await FromEachState(async from =>
        {
            await Masking.MaskAsync(restore => LogInsideAsync(from, restore));
            await _log.StateAsync($"{from}.after");
        });
        _log.Are(
            "U.in=MaskedInterruptible; U.restore=Unmasked; U.after=Unmasked; MI.in=MaskedInterruptible; "
            + "MI.restore=MaskedInterruptible; MI.after=MaskedInterruptible; MU.in=MaskedUninterruptible; "
            + "MU.restore=MaskedUninterruptible; MU.after=MaskedUninterruptible");
    }

    [Fact]
    [Trait("Row", "mask.state.uninterruptible-mask")]
    public async Task UninterruptibleMask_FromEachState_MasksAndRestores()
    {
        await FromEachState(async from =>
        {
            await Masking.UninterruptibleMaskAsync(restore => LogInsideAsync(from, restore));
            await _log.StateAsync($"{from}.after");
        });
        _log.Are(
            "U.in=MaskedUninterruptible; U.restore=Unmasked; U.after=Unmasked; MI.in=MaskedUninterruptible; "
            + "MI.restore=MaskedInterruptible; MI.after=MaskedInterruptible; MU.in=MaskedUninterruptible; "
            + "MU.restore=MaskedUninterruptible; MU.after=MaskedUninterruptible");
    }

    [Fact]
    [Trait("Row", "mask.state.interruptible")]
    public async Task Interruptible_FromEachState_UnmasksUnlessUninterruptible()
    {
        await FromEachState(async from =>
        {
            await Masking.InterruptibleAsync(() => _log.StateAsync($"{from}.in"));
            await _log.StateAsync($"{from}.after");
        });
        _log.Are(
            "U.in=Unmasked; U.after=Unmasked; MI.in=Unmasked; MI.after=MaskedInterruptible; MU.in=MaskedUninterruptible; "
            + "MU.after=MaskedUninterruptible");
    }

    [Fact]
    [Trait("Row", "mask.state.restore-after-mask-exit")]
    public async Task Restore_AfterItsMaskHasEnded_SetsTheCapturedState()
    {
        var kept = new List<(string From, Restore Restore)>();
        await FromEachState(async from => kept.Add((from, await Masking.MaskAsync(Task.FromResult))));
        foreach (var (captured, restore) in kept)
        {
            await FromEachState(from => restore.RunAsync(() => _log.StateAsync($"{captured}>{from}")));
        }

        _log.Are(
            "U>U=Unmasked; U>MI=Unmasked; U>MU=Unmasked; MI>U=MaskedInterruptible; MI>MI=MaskedInterruptible; "
            + "MI>MU=MaskedInterruptible; MU>U=MaskedUninterruptible; MU>MI=MaskedUninterruptible; MU>MU=MaskedUninterruptible");
    }

    [Fact]
    [Trait("Row", "mask.state.restored-after-exception")]
    public async Task Mask_LeftByException_RestoresTheState()
    {
        await FromEachState(async from =>
        {
            Assert.NotNull(await Handling.TryAsync<AException>(() => Masking.UninterruptibleMaskAsync(_ => throw new AException())));
            await _log.StateAsync(from);
        });
        _log.Are("U=Unmasked; MI=MaskedInterruptible; MU=MaskedUninterruptible");
    }

    [Fact]
    [Trait("Row", "R32")]
    public async Task Mask_ThrowingBeforeOrAfterAnAwait_LeavesTheNextWaitInterruptible()
    {
        var fiber = await Parked(async () =>
        {
            await _log.OutcomeAsync("before", () => Masking.UninterruptibleMaskAsync(_ => throw new AException()));
            await _log.OutcomeAsync("after", () => Masking.UninterruptibleMaskAsync(async _ =>
            {
                await Task.Yield();
                throw new BException();
            }));
            Assert.Throws<CException>(() => Masking.UninterruptibleMask(_ => throw new CException()));
            await _log.StateAsync("state");
            await Forever();
        });
        await Killed(fiber);
        _log.Are("before throws A; after throws B; state=Unmasked");
    }

    [Fact]
    public async Task MaskAsync_StillRunning_DoesNotMaskItsCaller()
    {
        var gate = new Gate();
        var masked = Masking.MaskAsync(_ => gate.PassAsync());
        Assert.Equal(MaskingState.Unmasked, Masking.State);
        gate.Open();
        await masked;
    }

    [Fact]
    public void SynchronousMasks_OutsideAFiber_NestAndRestore()
    {
        var states = Masking.Mask(restore => (
            Masking.State,
            restore.Run(() => Masking.State),
            Masking.Interruptible(() => Masking.State),
            Masking.UninterruptibleMask(_ => Masking.Interruptible(() => Masking.State))));
        Assert.Equal((MaskingState.MaskedInterruptible, MaskingState.Unmasked, MaskingState.Unmasked, MaskingState.MaskedUninterruptible), states);
        Assert.Equal(MaskingState.Unmasked, Masking.State);
        Assert.Null(Fiber.Current);
    }

    [Fact]
    [Trait("Row", "mask.fork.inherits-state")]
    public async Task Fork_FromEachState_InheritsIt()
    {
        await FromEachState(from => Fiber.Fork(() => _log.StateAsync(from)).JoinAsync());
        _log.Are("U=Unmasked; MI=MaskedInterruptible; MU=MaskedUninterruptible");
    }

    [Fact]
    [Trait("Row", "mask.fork.with-unmask")]
    public async Task ForkWithUnmask_FromEachState_CanUnmask()
    {
        await FromEachState(from => Fiber.ForkWithUnmask(async unmask =>
        {
            await _log.StateAsync($"{from}.child");
            await unmask.RunAsync(() => _log.StateAsync($"{from}.unmask"));
        }).JoinAsync());
        _log.Are(
            "U.child=Unmasked; U.unmask=Unmasked; MI.child=MaskedInterruptible; MI.unmask=Unmasked; "
            + "MU.child=MaskedUninterruptible; MU.unmask=Unmasked");
    }

    [Fact]
    [Trait("Row", "mask.fork.finally-states")]
    public async Task ForkFinally_FromEachState_MasksOnlyTheFinalizer()
    {
        await FromEachState(from => Fiber.ForkFinally(() => _log.StateAsync($"{from}.body"), _ => _log.StateAsync($"{from}.finalizer")).JoinAsync());
        _log.Are(
            "U.body=Unmasked; U.finalizer=MaskedInterruptible; MI.body=MaskedInterruptible; MI.finalizer=MaskedInterruptible; "
            + "MU.body=MaskedUninterruptible; MU.finalizer=MaskedUninterruptible");
    }

    [Fact]
    [Trait("Row", "async.children.masking-state")]
    public async Task Children_FromEachState_InheritIt()
    {
        await FromEachState(async from =>
        {
            await Fiber.Fork(() => _log.StateAsync($"{from}.async")).JoinAsync();
            await Fiber.WithFiberAsync(() => _log.StateAsync($"{from}.withAsync"), child => child.JoinAsync());
            await Fiber.ConcurrentlyAsync(() => _log.StateAsync($"{from}.concurrently"), Nothing);
        });
        _log.Are(
            "U.async=Unmasked; U.withAsync=Unmasked; U.concurrently=Unmasked; MI.async=MaskedInterruptible; "
            + "MI.withAsync=MaskedInterruptible; MI.concurrently=MaskedInterruptible; MU.async=MaskedUninterruptible; "
            + "MU.withAsync=MaskedUninterruptible; MU.concurrently=MaskedUninterruptible");
    }

    [Fact]
    [Trait("Row", "mask.handler.catch-state")]
    public async Task Catch_FromEachState_MasksOnlyTheHandler()
    {
        await FromEachState(async from =>
        {
            await Handling.CatchAsync(
                async () =>
                {
                    await _log.StateAsync($"{from}.body");
                    throw new AException();
                },
                (AException _) => _log.StateAsync($"{from}.handler"));
            await _log.StateAsync($"{from}.after");
        });
        _log.Are(
            "U.body=Unmasked; U.handler=MaskedInterruptible; U.after=Unmasked; MI.body=MaskedInterruptible; "
            + "MI.handler=MaskedInterruptible; MI.after=MaskedInterruptible; MU.body=MaskedUninterruptible; "
            + "MU.handler=MaskedUninterruptible; MU.after=MaskedUninterruptible");
    }

    [Fact]
    [Trait("Row", "mask.handler.state-comes-from-catch-site")]
    public async Task Catch_AroundAnUninterruptibleBlock_TakesItsStateFromTheCatchSite()
    {
        await Handling.CatchAsync(() => Masking.UninterruptibleMaskAsync(_ => throw new AException()), async (AException _) =>
        {
            await _log.StateAsync("handler");
            await Masking.MaskAsync(restore => restore.RunAsync(() => _log.StateAsync("restore")));
            await Masking.InterruptibleAsync(() => _log.StateAsync("interruptible"));
        });
        _log.Are("handler=MaskedInterruptible; restore=MaskedInterruptible; interruptible=Unmasked");
    }

    [Fact]
    [Trait("Row", "mask.safe.handler.catch-state")]
    public async Task SafeCatch_FromEachState_MasksTheHandler()
    {
        await FromEachState(from => Safe.CatchAsync(() => throw new AException(), (AException _) => _log.StateAsync(from)));
        _log.Are("U=MaskedInterruptible; MI=MaskedInterruptible; MU=MaskedUninterruptible");
    }

    [Fact]
    [Trait("Row", "mask.bracket.states")]
    public async Task Bracket_FromEachState_MasksAcquireAndRelease()
    {
        await FromEachState(from => Cleanup.BracketAsync(
            () => _log.StateAsync($"{from}.acquire"), () => _log.StateAsync($"{from}.release"), () => _log.StateAsync($"{from}.use")));
        _log.Are(
            "U.acquire=MaskedInterruptible; U.use=Unmasked; U.release=MaskedInterruptible; MI.acquire=MaskedInterruptible; "
            + "MI.use=MaskedInterruptible; MI.release=MaskedInterruptible; MU.acquire=MaskedUninterruptible; "
            + "MU.use=MaskedUninterruptible; MU.release=MaskedUninterruptible");
    }

    [Fact]
    [Trait("Row", "mask.safe.bracket.states")]
    public async Task SafeBracket_FromEachState_ReleasesUninterruptibly()
    {
        await FromEachState(from => Safe.BracketAsync(
            () => _log.StateAsync($"{from}.acquire"), () => _log.StateAsync($"{from}.release"), () => _log.StateAsync($"{from}.use")));
        _log.Are(
            "U.acquire=MaskedInterruptible; U.use=Unmasked; U.release=MaskedUninterruptible; MI.acquire=MaskedInterruptible; "
            + "MI.use=MaskedInterruptible; MI.release=MaskedUninterruptible; MU.acquire=MaskedUninterruptible; "
            + "MU.use=MaskedUninterruptible; MU.release=MaskedUninterruptible");
    }

    [Fact]
    public void SynchronousBrackets_Unmasked_MaskAsTheAsynchronousOnesDo()
    {
        Cleanup.Bracket(() => Masking.State, acquired => _log.Add($"{acquired} {Masking.State}"), _ => _log.Add($"{Masking.State}"));
        Safe.Bracket(() => Masking.State, acquired => _log.Add($"{acquired} {Masking.State}"), _ => _log.Add($"{Masking.State}"));
        _log.Add($"{Masking.State}");
        _log.Are("Unmasked; MaskedInterruptible MaskedInterruptible; Unmasked; MaskedInterruptible MaskedUninterruptible; Unmasked");
    }

    [Fact]
    [Trait("Row", "mask.cleanup.states")]
    public async Task Cleanup_OfEachKind_RunsMasked()
    {
        await Cleanup.FinallyAsync(Nothing, () => _log.StateAsync("finally-ok"));
        await ThrowsA(() => Cleanup.FinallyAsync(() => throw new AException(), () => _log.StateAsync("finally-error")));
        await ThrowsA(() => Cleanup.OnExceptionAsync(() => throw new AException(), () => _log.StateAsync("onException")));
        await ThrowsA(() => Cleanup.BracketAsync(One, _ => _log.StateAsync("bracket"), _ => throw new AException()));
        await ThrowsA(() => Cleanup.BracketOnErrorAsync(One, _ => _log.StateAsync("bracketOnError"), _ => throw new AException()));
        _log.Are(
            "finally-ok=MaskedInterruptible; finally-error=MaskedInterruptible; onException=MaskedInterruptible; "
            + "bracket=MaskedInterruptible; bracketOnError=MaskedInterruptible");
    }

    [Fact]
    [Trait("Row", "mask.safe.cleanup.states")]
    public async Task SafeCleanup_OfEachKind_RunsUninterruptibly()
    {
        await Safe.FinallyAsync(Nothing, () => _log.StateAsync("finally-ok"));
        await ThrowsA(() => Safe.FinallyAsync(() => throw new AException(), () => _log.StateAsync("finally-error")));
        await ThrowsA(() => Safe.OnExceptionAsync(() => throw new AException(), () => _log.StateAsync("onException")));
        await ThrowsA(() => Safe.BracketAsync(One, _ => _log.StateAsync("bracket"), _ => throw new AException()));
        await ThrowsA(() => Safe.BracketOnErrorAsync(One, _ => _log.StateAsync("bracketOnError"), _ => throw new AException()));
        _log.Are(
            "finally-ok=MaskedUninterruptible; finally-error=MaskedUninterruptible; onException=MaskedUninterruptible; "
            + "bracket=MaskedUninterruptible; bracketOnError=MaskedUninterruptible");
    }

    private static Task<AException> ThrowsA(Func<Task> step) => Assert.ThrowsAsync<AException>(step);

    private async Task LogInsideAsync(string from, Restore restore)
    {
        await Task.Yield();
        await _log.StateAsync($"{from}.in");
        await restore.RunAsync(() => _log.StateAsync($"{from}.restore"));
    }
}
