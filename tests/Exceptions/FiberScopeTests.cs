namespace Stm.Exceptions.Tests;

public sealed class FiberScopeTests
{
    private readonly Events _log = new();

    [Fact]
    public async Task Scope_BodyReturnsFirst_WaitsForChildrenAndGrandchildren()
    {
        var gate = new Gate();
        var run = FiberScope.RunAsync(scope =>
        {
            scope.Fork(async () =>
            {
                await gate.PassAsync();
                scope.Fork(() => _log.AddAsync("grandchild"));
            });
            return One();
        });
        await gate.Reached;
        Assert.False(run.IsCompleted);
        gate.Open();
        await _log.OutcomeAsync("scope", run.Bounded);
        _log.Are("grandchild; scope=1");
    }

    [Fact]
    public async Task Scope_Ended_RefusesAForkAndIgnoresACancel()
    {
        var scope = await FiberScope.RunAsync(Task.FromResult).Bounded();
        scope.Cancel();
        Assert.Contains("has ended", Assert.Throws<InvalidOperationException>(() => scope.Fork(Nothing)).Message, StringComparison.Ordinal);
    }

    [Fact]
    public async Task Scope_ChildFails_KillsTheRestTogetherAndSuppressesLaterFailures()
    {
        // Each cleanup waits for the other to begin, so killing one at a time would hang.
        Gate first = new(), second = new();
        var error = await Assert.ThrowsAsync<AException>(() => FiberScope.RunAsync(scope => Safe.FinallyAsync(
            () =>
            {
                scope.Fork(() => Cleanup.FinallyAsync(Forever, () => MeetAsync(first, second, new BException())));
                scope.Fork(() => throw new AException());
                return Forever();
            },
            () => MeetAsync(second, first, new CException()))).Bounded());
        Assert.Equal(["B", "C"], error.GetSuppressed().Select(Events.NameOf).Order());

        static async Task MeetAsync(Gate mine, Gate other, Exception failure)
        {
            mine.Open();
            await other.PassAsync();
            throw failure;
        }
    }

    [Fact]
    public async Task Scope_BodyFails_KillsTheChildrenAndWaits()
    {
        await _log.OutcomeAsync("scope", () => FiberScope.RunAsync(scope =>
        {
            scope.Fork(() => _log.SlowWorkerAsync("child", new Gate()));
            throw new AException();
        }).Bounded());
        _log.Are("child cleaned up after ThreadKilled; scope throws A");
    }

    [Fact]
    public async Task Scope_BodyJoinsOrLinksAFailedChild_FailsOnceAndLeavesNothingPending()
    {
        await InFiber(async () =>
        {
            var error = await Assert.ThrowsAsync<AException>(() => FiberScope.RunAsync(async scope =>
            {
                var child = scope.Fork(() => throw new AException());
                child.Link();
                await child.JoinAsync();
            }));
            Assert.Empty(error.GetSuppressed());
            Fiber.Checkpoint();
        });
    }

    [Fact]
    public async Task Scope_CallerThrownAtTwice_KillsAllOnceAndRethrowsTheFirst()
    {
        Gate started = new(), cleanup = new();
        var fiber = Fiber.Fork(() => FiberScope.RunAsync(scope =>
        {
            scope.Fork(() => Cleanup.FinallyAsync(Forever, async () =>
            {
                await Fiber.WithTokenAsync(cleanup.PassAsync().WaitAsync);
                throw new BException();
            }));
            started.Open();
            return Forever();
        }));
        await started.PassAsync();
        await fiber.ThrowToAsync(new AException()).Bounded();
        await cleanup.Reached;
        var again = fiber.KillAsync();
        cleanup.Open();
        Assert.IsType<BException>(Assert.Single((await Ends<AException>(fiber)).GetSuppressed()));
        await again.Bounded();
    }

    [Fact]
    public async Task Scope_WhoseBodyBlocksItsThread_IsStillKilled()
    {
        await Killed(await Parked(() => FiberScope.RunAsync(_ => Task.FromResult(new MVar<int>().Take()))));
    }

    [Fact]
    public async Task Cancel_Children_KillsThemAndLaterOnesButNotTheBody()
    {
        await _log.OutcomeAsync("scope", () => FiberScope.RunAsync(async scope =>
        {
            var early = scope.Fork(Forever);
            var joiner = scope.Fork(early.JoinAsync);
            scope.Cancel();
            Fiber.Checkpoint();
            await Ends<ThreadKilledException>(joiner);
            await Ends<ThreadKilledException>(scope.Fork(() => Task.WhenAll(_log.AddAsync("late child starts"), Forever())));
            return 1;
        }).Bounded());
        _log.Are("late child starts; scope=1");
    }

    [Fact]
    public async Task Scope_ChildKilledAlone_FailsOnlyIfItsCleanupOrAJoinerDoes()
    {
        await KillAsync("quiet", Forever, (_, _) => { });
        await KillAsync("cleanup", () => Safe.FinallyAsync(Forever, () => throw new BException()), (_, _) => { });
        await KillAsync("joiner", Forever, (scope, child) => scope.Fork(child.JoinAsync));
        _log.Are("quiet returns; cleanup throws B; joiner throws ThreadKilled");

        Task KillAsync(string label, Func<Task> work, Action<FiberScope, Fiber> then) => _log.OutcomeAsync(label, () => FiberScope.RunAsync(scope =>
        {
            var child = scope.Fork(work);
            then(scope, child);
            return child.CancelAsync();
        }).Bounded());
    }

    [Fact]
    public async Task Scope_InAnUninterruptibleBlock_StillStopsItsMembers()
    {
        await _log.OutcomeAsync("scope", () => Masking.UninterruptibleMaskAsync(_ => FiberScope.RunAsync(scope =>
        {
            scope.Fork(Forever);
            scope.Fork(() => throw new AException());
            return Forever();
        })).Bounded());
        _log.Are("scope throws A");
    }

    [Fact]
    public async Task Name_OfTheCaller_IsTheBodysButNotAChilds()
    {
        await InFiber(async () =>
        {
            Fiber.Current!.Name = "server";
            Assert.Equal(("server", null), await FiberScope.RunAsync(scope => Task.FromResult((Fiber.Current!.Name, scope.Fork(Nothing).Name))));
        });
    }

    [Fact]
    public async Task FirstSuccess_AfterAFailure_ReturnsTheResultOnceTheRestHaveStopped()
    {
        var (failing, started) = (new MVar<Fiber>(), new Gate());
        await _log.OutcomeAsync("first", () => Fiber.FirstSuccessAsync(
            () => failing.TryPut(Fiber.Current!) ? throw new AException() : One(),
            () => _log.SlowWorkerAsync("slow", started),
            async () =>
            {
                await Ends<AException>(await failing.TakeAsync());
                await started.PassAsync();
                return 3;
            }).Bounded());
        _log.Are("slow cleaned up after ThreadKilled; first=3");
    }

    [Fact]
    public async Task FirstSuccess_AllFail_ThrowsOneWithTheOthersSuppressed()
    {
        var error = await Record.ExceptionAsync(() =>
            Fiber.FirstSuccessAsync(() => throw new AException(), () => throw new BException(), () => throw new CException()).Bounded());
        Assert.Equal(["A", "B", "C"], error.GetSuppressed().Append(error).Select(Events.NameOf).Order());
    }

    [Fact]
    public void Calls_WithBadArguments_ThrowAtOnce()
    {
        Assert.Throws<ArgumentException>("alternatives", () => { _ = Fiber.FirstSuccessAsync<int>(); });
        Assert.Throws<ArgumentException>("alternatives", () => { _ = Fiber.FirstSuccessAsync(One, null!); });
        Assert.Throws<ArgumentNullException>("body", () => { _ = FiberScope.RunAsync((Func<FiberScope, Task>)null!); });
    }
}
