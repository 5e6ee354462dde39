using Stm.Exceptions;
using static Stm.Coyote.Tests.FiberScenario;

namespace Stm.Coyote.Tests;

/// <summary>No child outlives its scope or escapes its kill, and no failure is lost. A child that escapes shows as a deadlock.</summary>
public sealed class FiberScopeTests
{
    [Fact]
    public void Fork_RacingACancel_IsKilledToo() => Explore(["returned"], _ => EndingOf(() => FiberScope.RunAsync(scope =>
    {
        scope.Fork(() => Task.FromResult(scope.Fork(Forever)));
        scope.Cancel();
        return Task.CompletedTask;
    })));

    [Fact]
    public void Fork_RacingTheScopesEnd_IsAwaitedOrRefused() => Explore(["returned", "InvalidOperation"], async _ =>
    {
        var (hasRun, forking) = (false, Task.FromResult(""));
        await FiberScope.RunAsync(scope =>
        {
            forking = Task.Run(() => EndingOf(() => Task.FromResult(scope.Fork(() => Task.FromResult(hasRun = true)))));
            return Task.CompletedTask;
        });
        var hadRun = hasRun;

        var ending = await forking;
        Assert.Equal(ending == "returned", hadRun);
        return ending;
    });

    [Fact]
    public void Failures_RacingEachOther_AreAllThrownOrSuppressed() => Explore(["A B", "B A"], async _ =>
    {
        var error = await Handling.TryAsync<Exception>(() => FiberScope.RunAsync(scope =>
        {
            scope.Fork(() => throw new AException());
            scope.Fork(() => throw new BException());
            return Forever();
        }));

        return Describe(error!);
    });

    [Fact]
    public void Kill_RacingAChildsFailure_LosesNeither() => Explore(["ThreadKilled A", "A, then ThreadKilled"], async _ =>
    {
        var fiber = ForkMasked(async _ =>
        {
            var error = await Handling.TryAsync<Exception>(() => FiberScope.RunAsync(scope => Task.FromResult(scope.Fork(() => throw new AException()))));
            return error is AException ? $"{Describe(error)}, then {await EndingOf(Forever)}" : Describe(error!);
        });

        await fiber.KillAsync();

        return await fiber.JoinAsync();
    });

    [Fact]
    public void Cancel_RacingACleanupThatFails_FailsTheScope() => Explore(["A"], _ => EndingOf(() => FiberScope.RunAsync(scope =>
    {
        scope.Fork(() => Safe.FinallyAsync(Forever, () => throw new AException()));
        return Task.Run(scope.Cancel);
    })));

    [Fact]
    public void Link_RacingTheEndOfItsBlock_IsRaisedInsideOrNotAtAll() => Explore(["returned", "LinkedFiber"], _ => ForkMasked(async _ =>
    {
        var ending = await EndingOf(() => Fiber.WithFiberAsync(() => throw new AException(), child =>
        {
            child.Link();
            return Task.Run(Checkpoint);
        }));

        Assert.Equal("returned", await EndingOf(Checkpoint));
        return ending;
    }).JoinAsync());

    private static string Describe(Exception error) => string.Join(' ', error.GetSuppressed().Prepend(error).Select(NameOf));
}
