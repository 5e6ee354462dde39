namespace Stm.Exceptions.Tests;

public sealed class TimeoutTests
{
    private readonly Events _log = new();

    [Fact]
    [Trait("Row", "mask.timeout.zero-and-negative")]
    public async Task Timeout_ZeroOrInfinite_SkipsTheBodyOrNeverFires()
    {
        await _log.OutcomeAsync("zero", () => Fiber.TimeoutAsync(TimeSpan.Zero, RunAsync));
        await _log.OutcomeAsync("negative", () => Fiber.TimeoutAsync(Timeout.InfiniteTimeSpan, RunAsync));
        _log.Are("zero throws Timeout; ran; negative=1");

        Task<int> RunAsync()
        {
            _log.Add("ran");
            return One();
        }
    }

    [Fact]
    [Trait("Row", "mask.timeout.nested")]
    public async Task Timeout_Nested_EndsOnlyAsFarOutAsTheShorter()
    {
        foreach (var (outer, inner) in new[] { (Second, Second * 60), (Second * 60, Second) })
        {
            await _log.OutcomeAsync("outer", () => AfterASecond(time =>
                Fiber.TimeoutAsync(outer, () => Handling.TryAsync<TimeoutException>(() => Fiber.TimeoutAsync(inner, Forever, time)), time)).Bounded());
        }

        _log.Are("outer throws Timeout; outer returns");
    }

    [Fact]
    [Trait("Row", "mask.timeout.under-mask")]
    public async Task Timeout_UnderAMask_EndsOnlyABodyThatWaits()
    {
        await InFiber(() => Masking.MaskAsync(async _ =>
        {
            await _log.OutcomeAsync("sleeping", () => AfterASecond(time => Fiber.TimeoutAsync(Second, Forever, time)));
            var time = new FakeTimeProvider();
            await _log.OutcomeAsync("busy", () => Fiber.TimeoutAsync(
                Second,
                () =>
                {
                    time.Advance(Second);
                    Fiber.Checkpoint();
                    return One();
                },
                time));
            Masking.AllowInterrupt();
        }));
        _log.Are("sleeping throws Timeout; busy=1");
    }

    [Fact]
    [Trait("Row", "mask.timeout.with-uninterruptible")]
    public async Task Timeout_InsideOrAroundAnUninterruptibleMask_TimesOut()
    {
        await _log.OutcomeAsync("mask-outside", () => AfterASecond(time =>
            Masking.UninterruptibleMaskAsync(_ => Fiber.TimeoutAsync(Second / 4, () => SleepAsync(time), time))).Bounded());
        await _log.OutcomeAsync("mask-inside", () => AfterASecond(time =>
            Fiber.TimeoutAsync(Second / 4, () => Masking.UninterruptibleMaskAsync(_ => SleepAsync(time)), time)).Bounded());
        _log.Are("mask-outside throws Timeout; finished; mask-inside throws Timeout");

        async Task<int> SleepAsync(TimeProvider time)
        {
            await Fiber.DelayAsync(Second, time);
            _log.Add("finished");
            return 1;
        }
    }

    [Fact]
    [Trait("Row", "mask.timeout.body-catches-everything")]
    public async Task Timeout_BodyCatchesEverything_ReturnsItsResult()
    {
        await _log.OutcomeAsync("timeout", () => AfterASecond(time => Fiber.TimeoutAsync(
            Second,
            () => Handling.CatchAsync(Forever<int>, async (Exception caught) =>
            {
                _log.Add($"body caught {Events.NameOf(caught)}");
                await AfterASecond(later => Fiber.DelayAsync(Second, later));
                return 1;
            }),
            time)).Bounded());
        _log.Are("body caught TimeLimit; timeout=1");
    }

    [Fact]
    [Trait("Row", "mask.safe.timeout.passes-through-catchany")]
    public async Task Timeout_BodyInSafeHandlers_PassesThroughThem()
    {
        await _log.OutcomeAsync("timeout", () => AfterASecond(time => Fiber.TimeoutAsync(
            Second, () => Safe.FinallyAsync(() => Safe.CatchAnyAsync(Forever, _ => _log.AddAsync("caught")), () => _log.AddAsync("finalizer")), time)).Bounded());
        _log.Are("finalizer; timeout throws Timeout");
    }

    [Fact]
    public async Task Timeout_CleanupFailsUnderSafe_KeepsThatFailureReadable()
    {
        var timeout = await Assert.ThrowsAsync<TimeoutException>(() =>
            AfterASecond(time => Fiber.TimeoutAsync(Second, () => Safe.FinallyAsync(Forever, () => throw new BException()), time)).Bounded());
        Assert.IsType<BException>(Assert.Single(timeout.GetSuppressed()));
    }

    [Fact]
    public async Task Timeout_Expiring_LeavesTheFibersOtherWaitsAlone()
    {
        await InFiber(async () =>
        {
            var box = new MVar<int>();
            var beside = box.TakeAsync();
            await Assert.ThrowsAsync<TimeoutException>(() => AfterASecond(time => Fiber.TimeoutAsync(Second, Forever, time)));
            box.Put(1);
            Assert.Equal(1, await beside);
        });
    }

    [Fact]
    public async Task Timeout_FiberKilled_RaisesTheKill()
    {
        await Killed(await Parked(() => Fiber.TimeoutAsync(Second, Forever, new FakeTimeProvider())));
    }

    [Fact]
    public async Task Timeout_OnTheSystemClock_Fires()
    {
        var error = await Assert.ThrowsAsync<TimeoutException>(() => Fiber.TimeoutAsync(TimeSpan.FromMilliseconds(1), Forever).Bounded());
        Assert.Equal("The operation did not finish within 00:00:00.0010000.", error.Message);
    }

    [Fact]
    [Trait("Row", "R28")]
    public async Task BoundedCalls_InTheCleanupOfAKilledFiber_EndTheirOwnWorkAndDeferASecondKill()
    {
        var fiber = await Parked(() => Safe.FinallyAsync(Forever, async () =>
        {
            var second = MakePending(new AException());
            await _log.OutcomeAsync("timeout", () => AfterASecond(time => Fiber.TimeoutAsync(Second, () => Task.WhenAll(_log.StateAsync("in"), Forever()), time)));
            await _log.OutcomeAsync("token", () => AfterASecond(time => Fiber.TimeoutAsync(Second, () => Fiber.WithTokenAsync(token => Task.Delay(-1, token)), time)));
            await _log.OutcomeAsync("race", () => Fiber.RaceAsync(Forever<int>, One));
            await _log.OutcomeAsync("withFiber", () => Fiber.WithFiberAsync(Forever, _ => One()));
            await _log.OutcomeAsync("concurrently", () => Fiber.ConcurrentlyAsync(Forever, () => throw new BException()));
            using var source = new CancellationTokenSource();
            await Task.WhenAll(_log.OutcomeAsync("run", () => Fiber.RunAsync(Forever, source.Token)), source.CancelAsync());
            _log.Add($"deferred={!second.IsCompleted}");
        }));
        await Killed(fiber);
        _log.Are(
            "in=MaskedUninterruptible; timeout throws Timeout; token throws Timeout; race=1; withFiber=1; "
            + "concurrently throws B; run throws OperationCanceled; deferred=True");
    }

    [Fact]
    public async Task Timeout_InsideAnUninterruptibleMask_ActsAsUnderAnOrdinaryOne()
    {
        var time = new FakeTimeProvider();
        await _log.OutcomeAsync("timeout", () => Masking.UninterruptibleMaskAsync(_ => Fiber.TimeoutAsync(
            Second,
            async () =>
            {
                time.Advance(Second);
                Fiber.Checkpoint();
                await Masking.UninterruptibleMaskAsync(_ => AfterASecond(later => Fiber.DelayAsync(Second, later)));
                _log.Add("deferred");
                await Masking.InterruptibleAsync(() => _log.AddAsync("inside"));
            },
            time)).Bounded());
        _log.Are("deferred; timeout throws Timeout");
    }

    [Fact]
    public async Task Timeout_InATaskThatOutlivedItsFiber_StillFires()
    {
        var gate = new Gate();
        var time = new FakeTimeProvider();
        var (begunBefore, begunAfter) = await Fiber.Fork(() => Task.FromResult((Fiber.TimeoutAsync(Second, Forever, time), LaterAsync()))).JoinAsync().Bounded();
        time.Advance(Second);
        gate.Open();
        await _log.OutcomeAsync("before", () => begunBefore.Bounded());
        await _log.OutcomeAsync("after", () => begunAfter.Bounded());
        _log.Are("before throws Timeout; after throws Timeout");

        async Task LaterAsync()
        {
            await gate.PassAsync();
            await AfterASecond(later => Fiber.TimeoutAsync(Second, Forever, later));
        }
    }
}
