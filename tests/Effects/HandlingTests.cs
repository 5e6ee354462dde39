namespace EffectsTests;

using App = StateT<int, IO>;

public sealed class HandlingTests
{
    private readonly Journal _journal = new();

    [Fact]
    public async Task Handlers_Exception_AllCatchIt()
    {
        var body = App.Put(1).Then(App.Throw(new AException()));

        foreach (var action in Plain(body).Concat(Safely(body)))
        {
            Assert.Equal((Unit.Value, 0), await action.RunState(0).Test());
        }
    }

    [Fact]
    public async Task Handlers_Kill_OnlyTheSafeOnesLetItPass()
    {
        var body = App.Put(1).Then(App.LiftIO(IO.Defer(() => Scenario.Struck(new ThreadKilledException()))));

        foreach (var action in Plain(body))
        {
            Assert.Equal((Unit.Value, 0), await action.RunState(0).Test());
        }

        foreach (var action in Safely(body))
        {
            await Assert.ThrowsAsync<ThreadKilledException>(action.RunState(0).Test);
        }
    }

    [Fact]
    public async Task Handlers_PredicateRejects_ExceptionPasses()
    {
        var body = App.Throw(new AException());

        await Assert.ThrowsAsync<AException>(body.CatchJust((AException _) => false, _ => App.Put(1)).RunState(0).Test);
        await Assert.ThrowsAsync<AException>(body.Try((AException _) => false).RunState(0).Test);
        await Assert.ThrowsAsync<AException>(body.Try((BException _) => true).RunState(0).Test);
    }

    [Fact]
    public async Task SafeThrow_Cancellation_IsCaughtBySafeHandlers()
    {
        var outcome = await App.SafeThrow(new ThreadKilledException()).SafeTry().EvalState(0).Test();

        Assert.True(outcome.TryGetLeft(out var caught));
        Assert.IsType<ThreadKilledException>(Assert.IsType<SyncWrapperException>(caught).InnerException);
    }

    [Fact]
    public async Task Assert_False_NamesTheConditionFileAndLine()
    {
        var stock = 1;

        await App.Assert(stock > 0).EvalState(0).Test();
        var thrown = await Assert.ThrowsAsync<AssertionFailedException>(App.Assert(stock > 1).EvalState(0).Test);

        Assert.Matches(@"stock > 1, at .*HandlingTests\.cs:[1-9][0-9]*$", thrown.Message);
    }

    [Fact]
    public async Task Annotate_RunTwice_EachExceptionHasItsOwnAnnotations()
    {
        var action = App.IOError("disk").Annotate("inner").Annotate("outer").EvalState(0);

        await Assert.ThrowsAsync<IOException>(action.Test);
        var thrown = await Assert.ThrowsAsync<IOException>(action.Test);

        Assert.Equal(["inner", "outer"], thrown.GetAnnotations());
    }

    [Fact]
    public async Task MapException_Matching_ThrowsTheReplacement()
    {
        await _journal.Observe("A", App.Throw(new AException()).MapException((AException _) => new BException()).EvalState(0));
        await _journal.Observe("C", App.Throw(new CException()).MapException((AException _) => new BException()).EvalState(0));

        Assert.Equal("A throws B; C throws C", _journal.ToString());
    }

    private static Eff<App, Unit> Ignore(Exception exception) => App.Pure(Unit.Value);

    private static Eff<App, Unit>[] Plain(Eff<App, Unit> body) =>
    [
        body.Catch((Exception e) => Ignore(e)),
        body.CatchJust((Exception _) => true, Ignore),
        body.CatchJust((Exception e) => Option.Some(e), Ignore),
        body.Catches(App.On((Exception e) => Ignore(e))),
        App.Handle((Exception e) => Ignore(e), body),
        App.HandleJust((Exception _) => true, Ignore, body),
        App.HandleJust((Exception e) => Option.Some(e), Ignore, body),
        body.Try().Void(),
        body.TryJust((Exception e) => Option.Some(e)).Void(),
    ];

    private static Eff<App, Unit>[] Safely(Eff<App, Unit> body) =>
    [
        body.SafeCatch((Exception e) => Ignore(e)),
        body.SafeCatchJust((Exception _) => true, Ignore),
        body.SafeCatchJust((Exception e) => Option.Some(e), Ignore),
        body.SafeCatches(App.On((Exception e) => Ignore(e))),
        App.SafeHandle((Exception e) => Ignore(e), body),
        App.SafeHandleJust((Exception _) => true, Ignore, body),
        App.SafeHandleJust((Exception e) => Option.Some(e), Ignore, body),
        body.SafeTry().Void(),
        body.SafeTryJust((Exception e) => Option.Some(e)).Void(),
    ];
}
