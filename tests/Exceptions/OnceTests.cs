namespace Stm.Exceptions.Tests;

/// <summary>A kill or a timeout arrives once, where it was aimed, and leaves the cleanup that it causes alone.</summary>
public sealed class OnceTests
{
    private readonly Events _log = new();

    [Fact]
    public async Task Release_BegunWithAKillPending_IsNotInterruptedByIt()
    {
        Func<Func<Task>, Func<Task>, Task>[] forms =
        [
            (use, release) => Cleanup.BracketAsync(Nothing, release, use),
            Cleanup.FinallyAsync,
            (use, release) => Cleanup.OnExceptionAsync(() => Task.WhenAll(use(), Task.FromException(new AException())), release),
            (use, release) => Task.FromResult(Cleanup.Finally(() => use().IsCompleted, () => release().GetAwaiter().GetResult())),
            (use, release) => Fiber.ForkFinally(use, _ => release()).JoinAsync(),
        ];
        foreach (var form in forms)
        {
            await InFiber(() => _log.OutcomeAsync("then", () => form(PendKill, async () =>
            {
                Masking.AllowInterrupt();
                await Fiber.WithTokenAsync(token => AfterASecond(time => Task.Delay(Second, time, token)));
                await Masking.InterruptibleAsync(WaitThenLogAsync);
            })));
        }

        _log.Are(
            "cleaned; then throws ThreadKilled; cleaned; then throws ThreadKilled; cleaned; then throws A; "
            + "cleaned; then throws ThreadKilled; cleaned; then returns");
    }

    [Fact]
    public async Task Release_BegunWithAKillPending_IsInterruptedByALaterThrowOrItsOwnTimeout()
    {
        await InFiber(() => _log.OutcomeAsync("finally", () => Cleanup.FinallyAsync(PendKill, async () =>
        {
            await _log.OutcomeAsync("timeout", () => AfterASecond(time => Fiber.TimeoutAsync(Second, Forever, time)));
            _ = MakePending(new AException());
            await _log.OutcomeAsync("wait", Forever);
        })));
        _log.Are("timeout throws Timeout; wait throws A; finally throws ThreadKilled");
    }

    [Fact]
    public async Task PutBack_BegunWithAKillPending_WaitsItsTurn()
    {
        var box = new MVar<int>(1);
        var fiber = await Parked(() => box.ModifyAsync(value => box.TryPut(7) && !MakePending().IsCompleted ? value + 1 : 0));
        Assert.Equal(7, box.Take());
        await fiber.JoinAsync().Bounded();
        Assert.Equal(2, box.Take());
    }

    [Theory]
    [InlineData("parked")]
    [InlineData("busy")]
    [InlineData("token")]
    [InlineData("linked")]
    [InlineData("child")]
    public async Task Kill_ComingBackThroughItsToken_LeavesAFinallyAlone(string how)
    {
        Gate started = new(), cameBack = new();
        var fiber = Fiber.Fork(() => Fiber.WithTokenAsync(async outer =>
        {
            // Callbacks run newest first, so this one follows that of RunAsync.
            using var registration = outer.UnsafeRegister(_ => cameBack.Open(), null);
            using var linked = CancellationTokenSource.CreateLinkedTokenSource(outer);
            var token = how == "linked" ? linked.Token : outer;
            await (how == "child" ? Fiber.ConcurrentlyAsync(() => Fiber.RunAsync(WorkAsync, token), Nothing) : Fiber.RunAsync(WorkAsync, token));
        }));
        await started.PassAsync();
        await Killed(fiber);
        _log.Are("cleaned");

        async Task WorkAsync()
        {
            try
            {
                var wait = how switch
                {
                    "busy" => cameBack.PassAsync(),
                    "token" => Fiber.WithTokenAsync(token => Task.Delay(-1, token)),
                    _ => Forever(),
                };
                started.Open();
                await wait;
                await Forever();
            }
            finally
            {
                await cameBack.PassAsync();
                await WaitThenLogAsync();
            }
        }
    }

    [Fact]
    public async Task Kill_ThatCannotReachTheBodyItself_EndsItThroughTheToken()
    {
        await Killed(await Parked(() => Fiber.WithTokenAsync(token => Masking.UninterruptibleMaskAsync(_ => Fiber.RunAsync(Forever, token)))));
    }

    [Fact]
    public async Task TokenTimeout_AroundTaskDelay_FiresAndKeepsAFailedCleanup()
    {
        var timeout = await Assert.ThrowsAsync<TimeoutException>(() => AfterASecond(time =>
            Fiber.TimeoutAsync(Second, token => Safe.FinallyAsync(() => Task.Delay(-1, token), () => throw new BException()), time)).Bounded());
        Assert.IsType<BException>(Assert.Single(timeout.GetSuppressed()));
    }

    [Fact]
    public async Task TokenTimeout_KilledOrLate_RaisesTheKillOrReturns()
    {
        var time = new FakeTimeProvider();
        await Killed(await Parked(() => Fiber.TimeoutAsync(Second, token => Task.Delay(-1, token), time)));
        await InFiber(async () =>
        {
            Assert.Equal(1, await Fiber.TimeoutAsync(
                Second,
                async token =>
                {
                    time.Advance(Second);
                    await Until(() => token.IsCancellationRequested);
                    return 1;
                },
                time));
            Fiber.Checkpoint();
        });
    }

    [Fact]
    public async Task Timeout_RaisedInsideAWrapper_PassesSafeAndReachesTheCaller()
    {
        Action<Action>[] wrappers =
        [
            step => Parallel.For(0, 1, _ => step()),
            step => Enumerable.Range(0, 1).AsParallel().ForAll(_ => step()),
            step => Parallel.Invoke(() => Parallel.Invoke(step)),
            step => RunAsync(step).Wait(),
        ];
        foreach (var wrap in wrappers)
        {
            var time = new FakeTimeProvider();
            await _log.OutcomeAsync("timeout", () => Fiber.TimeoutAsync(Second, () => Safe.CatchAnyAsync(
                () => Task.Run(() => wrap(() =>
                {
                    time.Advance(Second);
                    Fiber.Checkpoint();
                })),
                _ => _log.AddAsync("swallowed")), time).Bounded());
        }

        _log.Are(string.Join("; ", wrappers.Select(_ => "timeout throws Timeout")));

        static async Task RunAsync(Action step)
        {
            await Nothing();
            step();
        }
    }

    [Fact]
    public async Task Run_CancelledInsideAWrapperBesideAFailure_ThrowsTheCancellationAndKeepsTheFailure()
    {
        using var source = new CancellationTokenSource();
        var error = await Assert.ThrowsAsync<OperationCanceledException>(() => Fiber.RunAsync(
            () =>
            {
                source.Cancel();
                throw new AggregateException(new AException(), Record.Exception(Fiber.Checkpoint));
            },
            source.Token));
        Assert.Equal(source.Token, error.CancellationToken);
        Assert.IsType<AException>(Assert.Single(error.GetSuppressed()));
    }

    [Fact]
    public async Task Timeout_WrappedTogetherWithAKill_LetsTheKillGoOn()
    {
        var time = new FakeTimeProvider();
        await Ends<ThreadKilledException>(Fiber.Fork(() => Fiber.TimeoutAsync(
            Second,
            () =>
            {
                _ = MakePending();
                time.Advance(Second);
                throw new AggregateException(Record.Exception(Fiber.Checkpoint), Record.Exception(Fiber.Checkpoint));
            },
            time)));
    }

    [Fact]
    public async Task TokenTimeout_WhoseCancellationIsWrapped_TimesOut()
    {
        await _log.OutcomeAsync("timeout", () => AfterASecond(time => Fiber.TimeoutAsync(
            Second, token => Task.Run(() => Parallel.Invoke(() => Task.Delay(-1, CancellationToken.None).Wait(token)), default), time)).Bounded());
        _log.Are("timeout throws Timeout");
    }

    [Fact]
    public void Safe_AggregateOfFailuresAndCancelledTasks_IsNoThrow()
    {
        Assert.False(Safe.IsAsync(new AggregateException(new AException(), Record.Exception(Task.FromCanceled(new(canceled: true)).Wait))));
        Assert.False(Safe.IsAsync(new AggregateException()));
    }

    [Fact]
    public async Task Scopes_BegunWithTheFlowSuppressed_StillEndTheirBodies()
    {
        var (time, resume) = (new FakeTimeProvider(), new Gate());
        using var source = new CancellationTokenSource();
        Task[] calls;
        using (ExecutionContext.SuppressFlow())
        {
            calls =
            [
                Fiber.TimeoutAsync(Second, WorkAsync, time),
                Fiber.RunAsync(WorkAsync, source.Token),
                FiberScope.RunAsync(scope =>
                {
                    scope.Fork(() => throw new AException());
                    return WorkAsync();
                }),
            ];
            Assert.True(ExecutionContext.IsFlowSuppressed());
        }

        time.Advance(Second);
        await source.CancelAsync();
        resume.Open();
        foreach (var call in calls)
        {
            await _log.OutcomeAsync("call", call.Bounded);
        }

        _log.Are("call throws Timeout; call throws OperationCanceled; call throws A");

        async Task WorkAsync()
        {
            await resume.PassAsync();
            await Forever();
        }
    }

    private static Task PendKill()
    {
        _ = MakePending();
        return Nothing();
    }

    private async Task WaitThenLogAsync()
    {
        await AfterASecond(time => Fiber.DelayAsync(Second, time));
        _log.Add("cleaned");
    }
}
