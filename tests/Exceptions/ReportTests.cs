using System.Collections.Concurrent;

namespace Stm.Exceptions.Tests;

/// <summary>No failure vanishes: it is thrown, suppressed on what is thrown, or reported as unobserved.</summary>
[Collection(nameof(Alone))]
public sealed class ReportTests : IDisposable
{
    private readonly ConcurrentQueue<Exception> _reported = new();
    private readonly Events _log = new();

    public ReportTests()
    {
        Garbage.Collect();
        Fiber.UnobservedException += OnReport;
        FailureReport.SendAll();
        _reported.Clear();
    }

    public void Dispose() => Fiber.UnobservedException -= OnReport;

    [Fact]
    public async Task Cancel_WhoseCleanupFailsOrDisplacesAFailure_ReportsIt()
    {
        Func<Task>[] bodies =
        [
            () => Safe.FinallyAsync(Forever, () => throw new AException()),
            () => Cleanup.FinallyAsync(() => throw new BException(), Forever),
            () => Fiber.WithTokenAsync(token => Safe.FinallyAsync(() => Task.Delay(-1, token), () => throw new CException())),
            () => Task.Run(() => Parallel.Invoke(() => new MVar<int>().Take())),
        ];
        foreach (var body in bodies)
        {
            await (await Parked(body)).CancelAsync().Bounded();
        }

        AssertReported("A B C");
    }

    [Fact]
    public async Task Losers_WhoseCleanupFails_AreReported()
    {
        Gate raced = new(), tried = new();
        await Fiber.RaceAsync(() => FailWhenKilled(raced, new AException()), raced.PassAsync).Bounded();
        await Fiber.FirstSuccessAsync(() => FailWhenKilled(tried, new BException()), tried.PassAsync).Bounded();
        AssertReported("A B");
    }

    [Fact]
    public async Task Scope_KilledWhileAChildsCleanupFails_IsReportedOnce()
    {
        var started = new Gate();
        var server = Fiber.Fork(() => FiberScope.RunAsync(_ => FiberScope.RunAsync(scope => Task.FromResult(scope.Fork(() => FailWhenKilled(started, new AException()))))));
        await started.PassAsync();
        await server.CancelAsync().Bounded();
        AssertReported("A");
    }

    [Fact]
    public async Task Worker_DyingOfAnothersKill_IsLinkedOrReportedAsAFailure()
    {
        var (source, queue) = (await Parked(Forever), new TQueue<int>());
        await source.CancelAsync().Bounded();
        queue.Writer.Complete(await Ends<ThreadKilledException>(source));
        foreach (var work in new Func<Task>[] { source.JoinAsync, async () => await queue.Reader.ReadAsync() })
        {
            await _log.OutcomeAsync("supervisor", () => InFiber(() =>
            {
                Fiber.Fork(work).Link();
                return Forever();
            }));
        }

        var unlinked = Fiber.Fork(source.JoinAsync);
        await Until(() => unlinked.Status == FiberStatus.Finished);
        _log.Are("supervisor throws LinkedFiber(ThreadKilled); supervisor throws LinkedFiber(ThreadKilled)");
        AssertReported("ThreadKilled");
    }

    [Fact]
    public async Task Fiber_KillingItself_IsNotReported()
    {
        var fiber = Fiber.Fork(() => Fiber.Current!.KillAsync());
        await Until(() => fiber.Status == FiberStatus.Finished);
        AssertReported("");
    }

    [Fact]
    public async Task Link_ToAScopedChild_IsRaisedInTheBlockOrReportedButNeverRaisedAfterIt()
    {
        var started = new Gate();
        await WithLinkAsync(() => throw new AException(), _ => Forever());
        await WithLinkAsync(() => throw new BException(), child => Until(() => child.Status == FiberStatus.Finished));
        await WithLinkAsync(() => FailWhenKilled(started, new CException()), _ => started.PassAsync());
        _log.Are("in throws LinkedFiber(A); after returns; in returns; after returns; in returns; after returns");
        AssertReported("B C");

        Task WithLinkAsync(Func<Task> work, Func<Fiber, Task> body) => InFiber(async () =>
        {
            await _log.OutcomeAsync("in", () => Fiber.WithFiberAsync(work, child =>
            {
                child.Link();
                return body(child);
            }));
            await _log.OutcomeAsync("after", () => Fiber.DelayAsync(TimeSpan.Zero));
        });
    }

    private static Task FailWhenKilled(Gate started, Exception failure) => Safe.FinallyAsync(
        () =>
        {
            started.Open();
            return Forever();
        },
        () => throw failure);

    private void OnReport(object? sender, UnobservedFiberExceptionEventArgs report) => _reported.Enqueue(report.Exception);

    private void AssertReported(string expected)
    {
        Garbage.Collect();
        FailureReport.SendAll();
        Assert.Equal(expected, string.Join(' ', _reported.Select(Events.NameOf).Order()));
    }
}
