using Microsoft.Extensions.Time.Testing;

namespace EffectsTests;

using App = StateT<int, IO>;
using Writer = WriterT<string, IO>;

public sealed class ScopeTests
{
    private readonly Journal _journal = new();

    private static Eff<App, Unit> Sleep => App.Delay(Timeout.InfiniteTimeSpan);

    [Fact]
    public async Task WithScope_ChildrenChangeState_GoesOnFromTheBodysOnceTheyHaveEnded()
    {
        var action = App.WithScope(scope =>
            from _1 in App.Put(1)
            from sleeper in scope.Fork(App.Put(9).Then(Sleep).Finally(_journal.Say<App>("cleanup")))
            from adder in scope.Fork(App.Modify(n => n + 10))
            from _2 in adder.Wait()
            from _3 in App.Cancel(scope)
            select "done");

        Assert.Equal((("done", 11), "cleanup"), (await action.RunState(0).Test(), _journal.ToString()));
    }

    [Fact]
    public async Task WithScope_ChildThrows_StopsTheBodyAndDropsItsState()
    {
        var action = App.WithScope(scope => App.Put(1).Then(scope.Fork(App.Throw(new AException()))).Then(Sleep));

        Assert.Equal(10, await action.Catch((AException _) => App.Modify(n => n + 10)).ExecState(0).Test());
    }

    [Fact]
    public async Task FirstSuccess_OneThrowsAndOneSleeps_GoesOnFromTheThird()
    {
        Assert.Equal(3, await App.FirstSuccess(App.Put(1).Then(App.Throw(new AException())), App.Put(2).Then(Sleep), App.Put(3)).ExecState(0).Test());
        await Assert.ThrowsAsync<AException>(App.FirstSuccess(App.Throw(new AException()), App.Throw(new AException())).ExecState(0).Test);
        Assert.Throws<ArgumentException>("alternatives", () => IO.FirstSuccess(Array.Empty<Eff<IO, int>>()));
    }

    [Fact]
    public async Task MapConcurrently_EndingInReverse_GivesResultsAndLogInOrder()
    {
        var turn = new TVar<int>(3);
        var action = Enumerable.Range(1, 3).MapConcurrently(3, n =>
            Writer.Atomically(tx => tx.Check(turn.Swap(tx, n - 1) == n)).Then(Writer.Tell($"item {n}")).Map(_ => n * n));

        var (squares, log) = await action.RunWriter().Test();

        Assert.Equal(("[1,4,9]", "[item 1,item 2,item 3]"), (Journal.List(squares), Journal.List(log)));
    }

    [Fact]
    public async Task Link_ChildThrows_InterruptsTheLinker()
    {
        var action = App.Throw(new AException()).Fork().Bind(App.Link).Then(Sleep);

        Assert.IsType<AException>((await Assert.ThrowsAsync<LinkedFiberException>(action.EvalState(0).Test)).InnerException);
    }

    [Fact]
    public async Task Timeout_BodyPassesItsTokenOn_Fires()
    {
        var (time, limit) = (new FakeTimeProvider(), TimeSpan.FromSeconds(5));
        var running = IO.Timeout(limit, token => IO.FromTask(() => Task.Delay(-1, token)), time)
            .Catch((TimeoutException _) => _journal.Say("timed out")).RunAsync();

        time.Advance(limit);

        await running.Bounded();
        Assert.Equal("timed out", _journal.ToString());
    }

    [Fact]
    public async Task Bracket_TimedOutBeforeItsRelease_FinishesAReleaseThatWaits()
    {
        var (time, limit) = (new FakeTimeProvider(), TimeSpan.FromSeconds(5));
        var running = IO.Pure(1)
            .Bracket(_ => IO.Delay(limit, time).Then(_journal.Say("released")), _ => IO.From(() => time.Advance(limit)))
            .Timeout(limit, time).RunAsync();

        time.Advance(limit);

        await Assert.ThrowsAsync<TimeoutException>(running.Bounded);
        Assert.Equal("released", _journal.ToString());
    }

    [Fact]
    public async Task Throw_RunAgain_CarriesOnlyThatRunsAnnotations()
    {
        Func<Exception, Eff<IO, Unit>>[] throws =
        [
            e => IO.Throw(e),
            e => IO.SafeThrow(e),
        ];
        foreach (var raise in throws)
        {
            var action = raise(new AException().AddAnnotation("made")).Annotate("loading");
            for (var run = 0; run < 3; run++)
            {
                Assert.Equal(["made", "loading"], (await Assert.ThrowsAsync<AException>(action.Test)).GetAnnotations());
            }
        }
    }
}
