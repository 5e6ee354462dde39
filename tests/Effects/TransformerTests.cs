namespace EffectsTests;

using Branching = ListT<IO>;
using Except = ExceptT<string, StateT<int, IO>>;
using Four = FlowT<Errors<int, string, bool, char>, IO>;
using Reader = ReaderT<int, IO>;
using State = StateT<int, IO>;
using Writer = WriterT<string, IO>;

public sealed class TransformerTests
{
    private readonly Journal _journal = new();

    [Fact]
    public async Task Local_Ended_EnvironmentIsBack()
    {
        var action =
            from inside in Reader.Local(n => n * 10, Reader.Asks(n => n + 1))
            from after in Reader.Ask
            select (inside, after);

        Assert.Equal((21, 2), await action.RunReader(2).Test());
    }

    [Fact]
    public async Task State_Operations_PassTheStateAlong() =>
        Assert.Equal(("8", 8), await State.Put(4).Then(State.Modify(n => n * 2)).Then(State.Gets(n => $"{n}")).RunState(0).Test());

    [Fact]
    public async Task Defer_Recursive_BuildsEachTurnAsItRuns()
    {
        Eff<State, int> CountUp() => State.Gets(n => n < 3).IfM(State.Modify(n => n + 1).Then(State.Defer(CountUp)), State.Get);

        Assert.Equal(3, await CountUp().EvalState(0).Test());
    }

    [Fact]
    public async Task Throw_InEachTransformer_StandsForAResultAndThrowsWhenRun()
    {
        Eff<IO, Unit>[] actions =
        [
            Reader.Throw<int>(new AException()).RunReader(0).Void(),
            State.Throw<int>(new AException()).RunState(0).Void(),
            Writer.Throw<int>(new AException()).RunWriter().Void(),
            Except.Throw<int>(new AException()).RunExcept().RunState(0).Void(),
            Four.Throw<int>(new AException()).RunFlow().Void(),
            Branching.Throw<int>(new AException()).RunList().Void(),
            IdentityT<IO>.Throw<int>(new AException()).RunIdentity().Void(),
        ];

        await Assert.AllAsync(actions, action => Assert.ThrowsAsync<AException>(action.Test));
    }

    [Fact]
    public async Task ListenAndCensor_InnerAction_SeeOnlyItsEntries()
    {
        var action =
            from _1 in Writer.Tell("a")
            from heard in Writer.Listen(Writer.Tell("b").Then(Writer.Tell("c")))
            from _2 in Writer.Censor(log => log.Reverse(), Writer.Tell("d").Then(Writer.Tell("e")))
            select heard.Log;

        var (value, log) = await action.RunWriter().Test();

        Assert.Equal(["b", "c"], value);
        Assert.Equal(["a", "b", "c", "e", "d"], log);
    }

    [Fact]
    public async Task CatchError_OverState_KeepsTheStateAtTheError()
    {
        var action = Except.Lift(State.Put(5)).Then(Except.Fail<int>("no")).Bind(n => Except.Lift(State.Put(9)).Map(_ => n));

        Assert.Equal((Either<string, int>.Right(2), 5), await action.CatchError(e => Except.Pure(e.Length)).RunExcept().RunState(0).Test());
    }

    [Fact]
    public async Task Query_MixingLayers_LiftsFromTheBaseAndFromIO()
    {
        var fromIO =
            from a in IO.Pure(1)
            from b in Except.Pure(2)
            from c in State.Get
            from d in IO.Pure(8)
            select a + b + c + d;
        var fromBase =
            from a in State.Get
            from b in IO.Pure(1)
            from c in Except.Pure(2)
            select a + b + c;

        Assert.Equal("(Right 15, 4)", $"{await fromIO.RunExcept().RunState(4).Test()}");
        Assert.Equal("(Right 7, 4)", $"{await fromBase.RunExcept().RunState(4).Test()}");
    }

    [Fact]
    public async Task Query_InListT_SearchesDepthFirst()
    {
        var pairs =
            from a in Branching.Choose(1, 2, 3)
            where a != 2
            from _1 in _journal.Say($"a={a}")
            from b in Branching.Choose('x', 'y')
            from _2 in _journal.Say($"b={b}")
            select $"{a}{b}";

        Assert.Equal(["1x", "1y", "3x", "3y"], await pairs.RunList().Test());
        Assert.Equal("a=1; b=x; b=y; a=3; b=x; b=y", _journal.ToString());
    }

    [Fact]
    public async Task Where_InATransformerOverListT_DropsTheBranch()
    {
        var numbers = Branching.Choose(1, 2, 3);
        static bool Odd(int n) => n % 2 == 1;

        Assert.Equal([1, 3], await StateT<int, Branching>.Lift(numbers).Where(Odd).EvalState(0).RunList().Test());
        Assert.Equal([1, 3], await ReaderT<int, Branching>.Lift(numbers).Where(Odd).RunReader(0).RunList().Test());
        Assert.Equal([1, 3], await IdentityT<Branching>.Lift(numbers).Where(Odd).RunIdentity().RunList().Test());
        Assert.Equal([1, 3], await WriterT<int, Branching>.Lift(numbers).Where(Odd).RunWriter().Map(end => end.Value).RunList().Test());
        Assert.Equal("[Right 1,Right 3]", Journal.List(await ExceptT<int, Branching>.Lift(numbers).Where(Odd).RunExcept().RunList().Test()));
        Assert.Equal("[Right 1,Right 3]", Journal.List(await FlowT<Errors<int>, Branching>.Lift(numbers).Where(Odd).RunFlow().RunList().Test()));
    }

    [Fact]
    public async Task RunList_WithALimit_StopsSearching()
    {
        Eff<Branching, int> From(int n) => _journal.Say<Branching>($"{n}").Bind(_ => Branching.Concat(Branching.Pure(n), n < 9 ? From(n + 1) : Branching.Empty<int>()));

        Assert.Equal([1, 2, 3], await From(1).RunList(3).Test());
        Assert.Empty(await From(1).RunList(0).Test());
        Assert.Equal("1; 2; 3", _journal.ToString());
    }

    [Theory]
    [InlineData(0, "int 7")]
    [InlineData(1, "string s")]
    [InlineData(2, "bool True")]
    [InlineData(3, "char c")]
    [InlineData(4, "fine")]
    public async Task Handle_InAnyOrder_GivesEachErrorToItsHandler(int which, string expected)
    {
        var flow = new[] { Four.Fail<string>(7), Four.Fail<string>("s"), Four.Fail<string>(true), Four.Fail<string>('c'), Four.Pure("fine") }[which];
        Func<int, Eff<IO, string>> i = e => IO.Pure($"int {e}");
        Func<string, Eff<IO, string>> s = e => IO.Pure($"string {e}");
        Func<bool, Eff<IO, string>> b = e => IO.Pure($"bool {e}");
        Func<char, Eff<IO, string>> c = e => IO.Pure($"char {e}");

        Eff<IO, string>[] orders =
        [
            flow.Handle(i).Handle(s).Handle(b).Handle(c),
            flow.Handle(s).Handle(b).Handle(c).Handle(i),
            flow.Handle(b).Handle(c).Handle(i).Handle(s),
            flow.Handle(c).Handle(b).Handle(s).Handle(i),
        ];

        Assert.Equal([expected, expected, expected, expected], await orders.Sequence().Test());
    }

    [Fact]
    public async Task Handle_WithAFlow_MayStopWithAnotherError()
    {
        var narrowed = FlowT<Errors<int, string>, IO>.Fail(7).Handle((int e) => FlowT<Errors<string>, IO>.Fail($"#{e}"));

        Assert.Equal(Either<Errors<string>, Unit>.Left("#7"), await narrowed.RunFlow().Test());
    }

    [Fact]
    public async Task Widen_SmallerSet_KeepsTheError()
    {
        Eff<Four, Unit>[] flows =
        [
            Four.Widen(FlowT<Errors<char>, IO>.Fail('c'), e => e),
            Four.Widen(FlowT<Errors<bool, string>, IO>.Fail("s"), e => e, e => e),
            Four.Widen(FlowT<Errors<bool, string, int>, IO>.Fail(7), e => e, e => e, e => e),
            Four.Widen(FlowT<Errors<char, string, int, bool>, IO>.Fail(true), e => e, e => e, e => e, e => e),
        ];

        Assert.Equal("[Left c,Left s,Left 7,Left True]", Journal.List(await flows.ForM(flow => flow.RunFlow()).Test()));
    }
}
