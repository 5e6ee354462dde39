namespace EffectsTests;

using App = StateT<int, IO>;
using Branching = ListT<IO>;
using Except = ExceptT<string, StateT<int, IO>>;
using Inverted = StateT<int, ExceptT<string, IO>>;

public sealed class CleanupTests
{
    private readonly Journal _journal = new();

    private Eff<App, Unit> NoteMask => App.GetMaskingState.Bind(state => _journal.Say<App>($"{state}"));

    [Fact]
    public async Task Masks_InAStack_FollowTheRulesOfFibers()
    {
        await new[]
        {
            NoteMask.Mask(),
            NoteMask.UninterruptibleMask(),
            App.Mask(restore => NoteMask.Then(restore.Run(NoteMask))),
            App.UninterruptibleMask(restore => NoteMask.Then(restore.Run(NoteMask))).Mask(),
            NoteMask.Interruptible().Mask(),
            NoteMask.Interruptible().UninterruptibleMask(),
            App.Throw(new AException()).Catch((AException _) => NoteMask),
            NoteMask,
        }.Sequence_().RunState(0).Test();

        Assert.Equal("MI; MU; MI; U; MU; MI; U; MU; MI; U", Masks());
    }

    [Fact]
    public async Task Brackets_InAStack_MaskEachPart()
    {
        var failing = NoteMask.Then(App.Throw(new AException()));

        await new[]
        {
            NoteMask.Bracket(_ => NoteMask, _ => NoteMask),
            NoteMask.Bracket_(NoteMask, NoteMask),
            NoteMask.BracketOnError(_ => NoteMask, _ => failing).Try().Void(),
            NoteMask.SafeBracket(_ => NoteMask, _ => NoteMask),
            NoteMask.SafeBracketOnError(_ => NoteMask, _ => failing).Try().Void(),
            NoteMask.BracketOnError(_ => NoteMask, _ => NoteMask).Then(NoteMask),
        }.Sequence_().RunState(0).Test();

        Assert.Equal("MI; U; MI; MI; U; MI; MI; U; MI; MI; U; MU; MI; U; MU; MI; U; U", Masks());
    }

    [Fact]
    public async Task Mask_KillPending_IsRaisedOnlyAtAllowInterrupt()
    {
        var body = App.LiftIO(Scenario.KillPending).Then(App.Checkpoint).Then(Say("before")).Then(App.AllowInterrupt).Then(Say("after"));

        await _journal.Observe("region", body.Mask().EvalState(0));

        Assert.Equal("before; region throws ThreadKilled", _journal.ToString());
    }

    [Fact]
    public async Task Bracket_KilledWhileAcquiring_ReleasesWithoutUsing()
    {
        await _journal.Observe("bracket", App.LiftIO(Scenario.KillPending).Bracket(_ => Say("release"), _ => Say("use")).EvalState(0));

        Assert.Equal("release; bracket throws ThreadKilled", _journal.ToString());
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task BracketOnError_KillPendingAsItReturns_HandsTheResourceOn(bool safe)
    {
        Func<int, Eff<App, int>> use = resource => App.LiftIO(Scenario.KillPending).Map(_ => resource);
        var bracket = safe ? App.Pure(7).SafeBracketOnError(_ => Say("release"), use) : App.Pure(7).BracketOnError(_ => Say("release"), use);

        await _journal.Observe("after", bracket.Bind(resource => Say($"got {resource}")).Then(App.Checkpoint).EvalState(0));

        Assert.Equal("got 7; after throws ThreadKilled", _journal.ToString());
    }

    [Fact]
    public async Task Bracket_UseThrowsWhileBuildingItsAction_Releases()
    {
        await _journal.Observe("bracket", App.Pure(0).Bracket(_ => Say("release"), Eff<App, int> (_) => throw new AException()).EvalState(0));

        Assert.Equal("release; bracket throws A", _journal.ToString());
    }

    [Fact]
    public async Task SafeFinally_ErrorOverState_FinalizerGoesOnFromTheStateAtTheError()
    {
        var body = Except.Lift(App.Put(1)).Then(Except.Fail("e"));

        var end = await body.SafeFinally(Except.Lift(App.Modify(n => n + 10))).RunExcept().RunState(0).Test();

        Assert.Equal("(Left e, 11)", $"{end}");
    }

    [Fact]
    public async Task Catch_ErrorOverState_DropsTheStateBeneathToo()
    {
        var body = Except.Lift(App.Put(1)).Then(Except.Throw(new AException()));

        var end = await body.Catch((AException _) => Except.Lift(App.Modify(n => n + 10))).RunExcept().RunState(0).Test();

        Assert.Equal("(Right (), 10)", $"{end}");
    }

    [Fact]
    public async Task SafeFinally_StateOverError_FinalizerStartsFromTheStateBefore()
    {
        var body = Inverted.Put(1).Then(Inverted.Lift(ExceptT<string, IO>.Fail("e")));

        await _journal.Observe("end", body.SafeFinally(Inverted.Get.Bind(n => _journal.Say<Inverted>($"sees {n}"))).RunState(0).RunExcept());

        Assert.Equal("sees 0; end=Left e", _journal.ToString());
    }

    [Theory]
    [InlineData(false, 3, "use 1; use 2; use 3; release; next 1; next 2; next 3")]
    [InlineData(true, 3, "use 1; use 2; use 3; release; next 1; next 2; next 3")]
    [InlineData(false, 0, "release")]
    [InlineData(true, 0, "release")]
    public async Task Bracket_UseBranches_ReleasesOnceAfterAllOfThem(bool safe, int branches, string expected)
    {
        var use = Branching.Choose(Enumerable.Range(1, branches)).Bind(n => _journal.Say<Branching>($"use {n}").Map(_ => n));
        var release = _journal.Say<Branching>("release");
        var bracket = safe ? Branching.Pure(0).SafeBracket_(release, use) : Branching.Pure(0).Bracket_(release, use);

        await bracket.Bind(n => _journal.Say<Branching>($"next {n}")).RunList().Test();

        Assert.Equal(expected, _journal.ToString());
    }

    [Fact]
    public async Task Catch_SecondBranchThrows_ReplacesEveryResult()
    {
        var body = Branching.Choose(1, 2).Bind(n => n == 2 ? Branching.Throw<int>(new AException()) : Branching.Pure(n));

        Assert.Equal([8, 9], await body.Catch((AException _) => Branching.Choose(8, 9)).RunList().Test());
    }

    [Fact]
    public async Task Cleanup_WithAResult_RunsAndTheResultIsDropped()
    {
        var releases = new TVar<int>(0);
        var release = App.Atomically(tx => releases.Modify(tx, n => n + 1));
        var (acquire, body, failing) = (App.Pure(0), App.Pure("ok"), App.Throw<string>(new AException()));

        var results = await new[]
        {
            body.Finally(release),
            body.SafeFinally(release),
            acquire.Bracket(_ => release, _ => body),
            acquire.SafeBracket(_ => release, _ => body),
            acquire.Bracket_(release, body),
            acquire.SafeBracket_(release, body),
            failing.OnException(release),
            failing.SafeOnException(release),
            acquire.BracketOnError(_ => release, _ => failing),
            acquire.SafeBracketOnError(_ => release, _ => failing),
        }.ForM(action => action.Catch((AException _) => App.Pure("A"))).EvalState(0).Test();

        Assert.Equal(("[ok,ok,ok,ok,ok,ok,A,A,A,A]", 10), (Journal.List(results), releases.Value));
    }

    [Fact]
    public async Task Finally_BothThrow_TheLoserIsSuppressed()
    {
        var (body, cleanup) = (new AException(), new BException());

        var thrown = await Assert.ThrowsAsync<BException>(App.Throw(body).Finally(App.Throw(cleanup)).EvalState(0).Test);

        Assert.Equal([body], thrown.GetSuppressed());
    }

    private Eff<App, Unit> Say(string text) => _journal.Say<App>(text);

    private string Masks() => string.Concat(_journal.ToString().Where(letter => !char.IsLower(letter)));
}
