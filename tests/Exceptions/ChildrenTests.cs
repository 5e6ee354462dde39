namespace Stm.Exceptions.Tests;

public sealed class ChildrenTests
{
    private readonly Events _log = new();

    [Fact]
    [Trait("Row", "async.race.waits-for-loser")]
    [Trait("Row", "R29")]
    public async Task Race_SlowLoser_WaitsForItsCleanup()
    {
        foreach (var left in new Func<Task<int>>[] { One, () => throw new AException() })
        {
            var started = new Gate();
            await _log.OutcomeAsync("race", () => Fiber.RaceAsync(() => Once(started, left), () => _log.SlowWorkerAsync("right", started)).Bounded());
        }

        _log.Are("right cleaned up after ThreadKilled; race=1; right cleaned up after ThreadKilled; race throws A");
    }

    [Fact]
    [Trait("Row", "async.race.loser-cleanup-error-is-dropped")]
    public async Task Race_LoserFailsInCleanup_ReturnsTheWinner()
    {
        var started = new Gate();
        Assert.Equal(1, await Fiber.RaceAsync(() => Once(started, One), () => FailWhenCancelled(started)).Bounded());
    }

    [Fact]
    public async Task Race_SecondFinishesFirst_ReturnsIt()
    {
        Assert.Equal(1, await Fiber.RaceAsync(Forever<int>, One).Bounded());
    }

    [Fact]
    public async Task Race_KilledTwice_StillWaitsForBothChildren()
    {
        Gate first = new(), second = new(), cleanup = new();
        var fiber = Fiber.Fork(() => _log.OutcomeAsync("race", () => Fiber.RaceAsync(() => ChildAsync(first), () => ChildAsync(second))));
        await Task.WhenAll(first.PassAsync(), second.PassAsync());
        await fiber.KillAsync().Bounded();
        await cleanup.Reached;
        var again = fiber.ThrowToAsync(new AException());
        cleanup.Open();
        await Task.WhenAll(again, fiber.JoinAsync()).Bounded();
        _log.Are("cleaned; cleaned; race throws ThreadKilled");

        Task ChildAsync(Gate started) => Safe.FinallyAsync(
            () =>
            {
                started.Open();
                return Forever();
            },
            () => Once(cleanup, () => Task.FromResult(_log.AddAsync("cleaned"))));
    }

    [Fact]
    public async Task Concurrently_BothSucceed_RunsThemTogetherAndReturnsBoth()
    {
        var box = new MVar<int>();
        var both = await Fiber.ConcurrentlyAsync(async () => await box.TakeAsync(), () => Task.FromResult(box.TryPut(3))).Bounded();
        Assert.Equal((3, true), both);
    }

    [Fact]
    [Trait("Row", "async.concurrently.failure-cancels-sibling")]
    public async Task Concurrently_OneFails_CancelsTheOtherAndWaits()
    {
        var started = new Gate();
        await _log.OutcomeAsync("concurrently", () =>
            Fiber.ConcurrentlyAsync(() => _log.SlowWorkerAsync("left", started), () => Once<int>(started, () => throw new AException())).Bounded());
        _log.Are("left cleaned up after ThreadKilled; concurrently throws A");
    }

    [Fact]
    public async Task Concurrently_SiblingFailsInCleanup_KeepsThatFailureReadable()
    {
        var started = new Gate();
        var error = await Assert.ThrowsAsync<AException>(() =>
            Fiber.ConcurrentlyAsync(() => FailWhenCancelled(started), () => Once<int>(started, () => throw new AException())).Bounded());
        Assert.IsType<BException>(Assert.Single(error.GetSuppressed()));
    }

    [Fact]
    [Trait("Row", "async.withasync.cleanup-order")]
    [Trait("Row", "R29")]
    public async Task WithFiber_BodyEnds_CancelsTheChildAndIgnoresItsFailure()
    {
        var started = new Gate();
        await _log.OutcomeAsync("withAsync", () => Fiber.WithFiberAsync(() => _log.SlowWorkerAsync("child", started), async _ =>
        {
            await started.PassAsync();
            _log.Add("body done");
            return 1;
        }).Bounded());
        await _log.OutcomeAsync("withAsync", () => Fiber.WithFiberAsync(() => throw new AException(), async child =>
        {
            await Until(() => child.Status == FiberStatus.Finished);
            return 2;
        }).Bounded());
        _log.Are("body done; child cleaned up after ThreadKilled; withAsync=1; withAsync=2");
    }

    [Fact]
    public async Task MapConcurrently_WithALimit_RunsThatManyAndKeepsTheOrder()
    {
        var gate = new Gate();
        var started = 0;
        var map = Fiber.MapConcurrentlyAsync(Enumerable.Range(0, 50), 3, async item =>
        {
            Interlocked.Increment(ref started);
            await gate.PassAsync();
            return (Square: item * item, Fiber: Fiber.Current);
        });
        await Until(() => Volatile.Read(ref started) >= 3);
        Assert.Equal(3, Volatile.Read(ref started));
        gate.Open();
        var results = await map.Bounded();
        Assert.Equal(Enumerable.Range(0, 50).Select(item => item * item), results.Select(result => result.Square));
        Assert.Equal(3, results.DistinctBy(result => result.Fiber).Count());
    }

    [Fact]
    public async Task MapConcurrently_OneFails_StartsNoMoreEvenIfTheKillIsSwallowed()
    {
        var started = new Gate();
        await _log.OutcomeAsync("map", () => Fiber.MapConcurrentlyAsync(Enumerable.Range(0, 9), 2, item => item switch
        {
            0 => Handling.TryAsync<Exception>(() => _log.SlowWorkerAsync("0", started)),
            1 => Once<int>(started, () => throw new AException()),
            _ => _log.AddAsync($"started {item}"),
        }).Bounded());
        _log.Are("0 cleaned up after ThreadKilled; map throws A");
    }

    [Fact]
    public async Task MapConcurrently_NoItems_ReturnsNone()
    {
        Assert.Empty(await Fiber.MapConcurrentlyAsync(Array.Empty<int>(), int.MaxValue, _ => One()).Bounded());
    }

    private static async Task<T> Once<T>(Gate opened, Func<Task<T>> then)
    {
        await opened.PassAsync();
        return await then();
    }

    private static Task<int> FailWhenCancelled(Gate started) => Cleanup.OnExceptionAsync(
        () =>
        {
            started.Open();
            return Forever<int>();
        },
        () => throw new BException());
}
