namespace EffectsTests;

using App = StateT<int, IO>;

public sealed class ValueRows
{
    private readonly Journal _journal = new();

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    [Trait("Row", "lifted.catchjust-tryjust")]
    public async Task CatchJustAndTryJust_SelectorRejects_ExceptionPasses(bool thrownTo)
    {
        static Option<int> Even(CodeException e) => e.Code % 2 == 0 ? Option.Some(e.Code * 10) : default;
        Eff<App, int> Raise(int code) =>
            App.LiftIO(thrownTo ? Scenario.Struck(new CodeException(code)) : IO.Throw(new CodeException(code))).Map(_ => 0);

        await _journal.Observe("catchJust2", Raise(2).CatchJust((CodeException e) => Even(e), App.Pure).EvalState(0));
        await _journal.Observe("catchJust3", Raise(3).CatchJust((CodeException e) => Even(e), App.Pure).EvalState(0));
        await _journal.Observe("tryJust2", Raise(2).TryJust((CodeException e) => Even(e)).EvalState(0));
        await _journal.Observe("tryJust3", Raise(3).TryJust((CodeException e) => Even(e)).EvalState(0));

        Assert.Equal("catchJust2=20; catchJust3 throws Code; tryJust2=Left 20; tryJust3 throws Code", _journal.ToString());
    }

    [Fact]
    [Trait("Row", "lifted.evaluate")]
    public async Task Evaluate_LazyValue_ForcesOnlyTheOutermost()
    {
        var lazy = new Lazy<int>(() => throw new AException());

        await _journal.Observe("return", App.Pure(lazy).EvalState(0).Void());
        await _journal.Observe("evaluate", App.Evaluate(lazy).EvalState(0));
        await _journal.Observe("pair", App.Evaluate(() => (lazy, 1)).EvalState(0).Void());

        Assert.Equal("return=(); evaluate throws A; pair=()", _journal.ToString());
    }

    [Fact]
    [Trait("Row", "flow.loopm")]
    public async Task LoopM_LeftThenRight_LoopsUntilRight()
    {
        await _journal.Observe("result", Flow.LoopM(0, n => _journal.Say($"n={n}").Map(_ => n < 2 ? Either<int, int>.Left(n + 1) : Either<int, int>.Right(n * 10))));

        Assert.Equal("n=0; n=1; n=2; result=20", _journal.ToString());
    }

    [Fact]
    [Trait("Row", "flow.whilem")]
    public async Task WhileM_FalseAtOnce_RunsOnce()
    {
        await _journal.Say("ran").Map(_ => false).WhileM().Test();

        Assert.Equal("ran", _journal.ToString());
    }

    [Fact]
    [Trait("Row", "flow.loopm")]
    [Trait("Row", "flow.whilem")]
    public async Task Loops_KilledInATurn_FinishItAndStartNoOther()
    {
        Eff<IO, Unit> Turn(int n) => Scenario.KillPending.Then(_journal.Say($"n={n}"));
        var turns = 0;

        await _journal.Observe("loopM", Flow.LoopM(0, n => Turn(n).Map(_ => n < 2 ? Either<int, int>.Left(n + 1) : Either<int, int>.Right(n))));
        await _journal.Observe("whileM", IO.Defer(() => Turn(turns)).Map(_ => ++turns < 3).WhileM());

        Assert.Equal("n=0; loopM throws ThreadKilled; n=0; whileM throws ThreadKilled", _journal.ToString());
    }

    [Fact]
    [Trait("Row", "flow.ifm")]
    public async Task IfM_False_RunsOnlyTheSecondBranch()
    {
        await _journal.Say("cond").Map(_ => false).IfM(_journal.Say("then"), _journal.Say("else")).Test();

        Assert.Equal("cond; else", _journal.ToString());
    }

    private sealed class CodeException(int code) : Exception
    {
        public int Code { get; } = code;
    }
}
