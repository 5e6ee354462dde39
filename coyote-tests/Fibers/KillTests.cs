using Stm.Exceptions;
using static Stm.Coyote.Tests.FiberScenario;

namespace Stm.Coyote.Tests;

/// <summary>A kill takes effect wholly or stays pending. A lost kill or wake-up shows as a deadlock.</summary>
public sealed class KillTests
{
    [Fact]
    public void Kill_RacingACommit_LeavesItWholeOrUndone() => Explore(["returned", "ThreadKilled"], async _ =>
    {
        var twins = new Twins();
        var hooks = 0;
        var fiber = ForkMasked(unmask => EndingOf(() => unmask.RunAsync(() => Atomic.RunAsync(tx =>
        {
            twins.Left.Modify(tx, count => count + 1);
            Fiber.Checkpoint();
            twins.Right.Modify(tx, count => count + 1);
            tx.OnCommit(Fiber.Checkpoint);
            tx.OnCommit(() => hooks++);
        }))));

        await Together.RunAsync(() => Task.Run(twins.Increment), fiber.KillAsync);

        var ending = await fiber.JoinAsync();
        var commits = ending == "returned" ? 1 : 0;
        Assert.Equal((commits + 1, commits + 1, commits), (twins.Left.Value, twins.Right.Value, hooks));
        EngineProbe.AssertAtRest(twins.Left, twins.Right);
        return ending;
    });

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    [Trait("Row", "R07")]
    public void Kill_RacingAWakeUp_CommitsOnlyIfItReturns(bool blocksThread) => Explore(["returned", "ThreadKilled"], async _ =>
    {
        var stock = new TVar<int>(0);
        var fiber = ForkMasked(_ => EndingOf(() => blocksThread ? Task.Run(() => Atomic.Run(Take)) : TakeAsync()));

        await Together.RunAsync(async () => await Atomic.RunAsync(tx => stock.Write(tx, 1)), fiber.KillAsync);

        var ending = await fiber.JoinAsync();
        Assert.Equal(ending == "returned" ? 0 : 1, stock.Value);
        EngineProbe.AssertAtRest(stock);
        return ending;

        void Take(Tx tx) => tx.Check(stock.Swap(tx, 0) == 1);

        async Task TakeAsync() => await Atomic.RunAsync(Take);
    });

    [Fact]
    public void Kill_RacingAnMVarsPut_LosesNeitherTheValueNorTheKill() => Explore(["returned", "ThreadKilled"], async _ =>
    {
        var box = new MVar<int>();
        var fiber = ForkMasked(_ => ThenAwaitTheKill(async () => Assert.Equal(7, await box.TakeAsync())));

        await Together.RunAsync(async () => await box.PutAsync(7), fiber.KillAsync);

        var ending = await fiber.JoinAsync();
        Assert.Equal(ending == "returned", box.IsEmpty);
        return ending;
    });

    [Fact]
    public void Kill_RacingATokenOperationsResult_LosesNeither() => Explore(["returned", "ThreadKilled"], async _ =>
    {
        var operation = new TaskCompletionSource();
        var hasBegun = false;
        var fiber = ForkMasked(_ => ThenAwaitTheKill(() => Fiber.WithTokenAsync(token =>
        {
            hasBegun = true;
            token.UnsafeRegister(_ => operation.TrySetCanceled(token), null);
            return operation.Task;
        })));
        var hasResult = false;

        await Together.RunAsync(() => Task.Run(() => hasResult = operation.TrySetResult()), fiber.KillAsync);

        var ending = await fiber.JoinAsync();
        Assert.Equal(ending == "returned", hasBegun && hasResult);
        return ending;
    });

    [Fact]
    public void Cancel_RacingTheStartOfAWait_EndsIt() => Explore(["ThreadKilled"], async _ =>
    {
        var fiber = Fiber.Fork(Forever);

        await fiber.CancelAsync();

        Assert.Equal(FiberStatus.Finished, fiber.Status);
        return await EndingOf(fiber.JoinAsync);
    });

    [Fact]
    [Trait("Row", "R27")]
    public void Cancel_RacingABracketsAcquire_ReleasesWhatWasAcquired() => Explore(["acquired 0", "acquired 1"], async _ =>
    {
        var permit = new MVar<int>();
        var (acquired, released) = (0, 0);
        var fiber = Fiber.Fork(() => Cleanup.BracketAsync(
            async () => acquired += await permit.TakeAsync(),
            async count => await permit.PutAsync(released += count),
            _ => Forever()));

        await Together.RunAsync(async () => await permit.PutAsync(1), () => Task.Run(fiber.CancelAsync));

        Assert.Equal((acquired, false), (released, permit.IsEmpty));
        return $"acquired {acquired}";
    });

    [Fact]
    [Trait("Row", "R29")]
    public void Cancel_RacingARace_LeavesNoChildRunning() => Explore(["returned", "ThreadKilled"], async _ =>
    {
        var running = 0;
        var started = new TaskCompletionSource();
        var fiber = ForkMasked(_ => EndingOf(() => Fiber.RaceAsync(() => Counted(Forever), () => Counted(() => Task.FromResult(started.TrySetResult())))));

        await started.Task;
        await fiber.CancelAsync();

        Assert.Equal(0, running);
        return await fiber.JoinAsync();

        Task Counted(Func<Task> body) => Cleanup.BracketAsync(
            () => Task.FromResult(Interlocked.Increment(ref running)),
            _ => Task.FromResult(Interlocked.Decrement(ref running)),
            _ => body());
    });

    [Fact]
    public void Joiners_RacingTheEndAndAKill_AllResume() => Explore(["returned", "ThreadKilled"], async _ =>
    {
        var gate = new TaskCompletionSource<int>();
        var fiber = Fiber.Fork(() => gate.Task);
        var killed = ForkMasked(_ => ThenAwaitTheKill(JoinAsync));

        await Together.RunAsync(JoinAsync, JoinAsync, killed.KillAsync, () => Task.Run(() => gate.SetResult(7)));

        return await killed.JoinAsync();

        async Task JoinAsync() => Assert.Equal(7, await fiber.JoinAsync());
    });

    /// <summary>A step that returns must have left the kill pending.</summary>
    private static async Task<string> ThenAwaitTheKill(Func<Task> step)
    {
        var ending = await EndingOf(step);
        Assert.Equal("ThreadKilled", ending == "returned" ? await EndingOf(Forever) : ending);
        Assert.Equal("returned", await EndingOf(Checkpoint));
        return ending;
    }
}
