using Stm.Effects.Operators;

namespace EffectsTests;

using App = StateT<int, IO>;
using Branching = ListT<IO>;

public sealed class FlowTests
{
    private static readonly int[] Numbers = [1, 2, 3];

    private readonly Journal _journal = new();

    [Theory]
    [InlineData(true, "when; whenM")]
    [InlineData(false, "unless; unlessM")]
    public async Task Conditions_EitherWay_RunOnlyWhatApplies(bool condition, string expected)
    {
        await Flow.When(condition, _journal.Say("when"))
            .Then(Flow.Unless(condition, _journal.Say("unless")))
            .Then(IO.Pure(condition).WhenM(_journal.Say("whenM")))
            .Then(IO.Pure(condition).UnlessM(_journal.Say("unlessM")))
            .Test();

        Assert.Equal(expected, _journal.ToString());
    }

    [Fact]
    public async Task Traversals_InState_RunInOrderAndGiveTheResults()
    {
        Assert.Equal("[1,12,123] 123", await Show(Numbers.ForM(Digit)));
        Assert.Equal("[1,12,123] 123", await Show(Flow.MapM(Digit, Numbers)));
        Assert.Equal("[1,12,123] 123", await Show(Numbers.Select(Digit).Sequence()));
        Assert.Equal("[7,77] 77", await Show(Digit(7).ReplicateM(2)));
        Assert.Equal("[] 0", await Show(Digit(7).ReplicateM(0)));
        Assert.Equal("[] 0", await Show(Digit(7).ReplicateM_(-1).Then(Digit(7).ReplicateM(-1))));
        Assert.Equal("[2,3] 123", await Show(Numbers.FilterM(n => Digit(n).Map(state => state > 1))));
        Assert.Equal("[1,123] 123", await Show(Numbers.ForMaybeM(n => Digit(n).Map(state => n == 2 ? default : Option.Some(state)))));
        Assert.Equal((136, 123), await Numbers.FoldM(0, (sum, n) => Digit(n).Map(state => sum + state)).RunState(0).Test());

        static Task<string> Show(Eff<App, IReadOnlyList<int>> action) => action.RunState(0).Map(end => $"{Journal.List(end.Value)} {end.State}").Test();
    }

    [Fact]
    public async Task DiscardingTraversals_InState_RunInOrder()
    {
        Eff<App, Unit>[] actions =
        [
            Numbers.ForM_(Digit), Flow.MapM_(Digit, Numbers), Numbers.Select(Digit).Sequence_(), Numbers.FoldM_(0, (_, n) => Digit(n)), Digit(7).ReplicateM_(3),
        ];

        Assert.Equal([123, 123, 123, 123, 777], await actions.ForM(action => action.ExecState(0)).Test());
    }

    [Fact]
    public async Task ReplicateM_InListT_BranchesShareNoResults() =>
        Assert.Equal(["[0,0]", "[0,1]", "[1,0]", "[1,1]"], await Branching.Choose(0, 1).ReplicateM(2).Map(Journal.List).RunList().Test());

    [Fact]
    public async Task ForM_RunTwice_EnumeratesTheItemsAgain()
    {
        List<int> items = [1];
        var action = items.ForM(IO.Pure);

        Assert.Equal([1], await action.Test());
        items.Add(2);
        Assert.Equal([1, 2], await action.Test());
    }

    [Fact]
    public async Task WhileM_WithABody_TestsBeforeEachTurn()
    {
        var loop = App.Gets(n => n < 100).WhileM(Digit(1));

        Assert.Equal((111, 500), (await loop.ExecState(0).Test(), await loop.ExecState(500).Test()));
    }

    [Fact]
    public async Task Forever_NeverWaiting_EndsWhenCancelled()
    {
        using var source = new CancellationTokenSource();
        var turns = 0;
        var turn = IO.Defer(() => IO.Assert(++turns <= 3)).Then(IO.Defer(() => Flow.When(turns == 3, IO.From(() => source.Cancel()))));

        await Assert.ThrowsAsync<OperationCanceledException>(() => turn.Forever().RunAsync(source.Token).Bounded());

        Assert.Equal(3, turns);
    }

    [Fact]
    public async Task Composition_BothWays_RunsTheFirstFunctionFirst()
    {
        Func<int, Eff<IO, int>> twice = n => IO.Pure(n * 2);
        Func<int, Eff<IO, string>> show = n => IO.Pure($"<{n}>");

        var composed = new[] { twice.AndThen(show), show.After(twice), twice >> show, show << twice };

        Assert.Equal(["<8>", "<8>", "<8>", "<8>"], await composed.ForM(function => function(4)).Test());
    }

    [Fact]
    public async Task Application_AtEachDepth_ReachesTheValue()
    {
        Func<int, int> next = n => n + 1;
        var list = IO.Pure<IReadOnlyList<int>>(Numbers);

        Assert.Equal((2, 3), (Flow.Apply(1, next), 1 | next | next));
        Assert.Equal(2, await (IO.Pure(1) | next).Test());
        Assert.Equal([2, 3, 4], await (list | next).Test());
        Assert.Equal(2, await (IO.Pure(IO.Pure(1)) | next).Join().Test());
        Assert.Equal(Option.Some(2), await IO.Pure(Option.Some(1)).MapInner(next).Test());
        Assert.Equal(Option.None<int>(), await IO.Pure(Option.None<int>()).MapInner(next).Test());
        Assert.Equal("Right 2", $"{await IO.Pure(Either<int, int>.Right(1)).MapInner(next).Test()}");
        Assert.Equal("Left 1", $"{await IO.Pure(Either<int, int>.Left(1)).MapInner(next).Test()}");
    }

    [Fact]
    public async Task Application_OverOptionsEithersAndLists_ReachesTheValue()
    {
        Func<int, int> next = n => n + 1;
        var (some, right) = (Option.Some(1), Either<string, int>.Right(1));

        Assert.Equal("Some 2, None", $"{some | next}, {Option.None<int>() | next}");
        Assert.Equal("Right 2, Left no", $"{right | next}, {Either<string, int>.Left("no") | next}");
        Assert.Equal([2, 3, 4], Numbers | next);
        Assert.Equal("Some 2, Right 2", $"{await (IO.Pure(some) | next).Test()}, {await (IO.Pure(right) | next).Test()}");
    }

    [Fact]
    public async Task Application_WithTheFunctionFirst_ReachesTheValue()
    {
        Func<int, int> next = n => n + 1;
        var (some, right) = (Option.Some(1), Either<string, int>.Right(1));

        Assert.Equal("3, Some 2, Right 2, [2,3,4]", $"{next | (next | 1)}, {next | some}, {next | right}, {Journal.List(next | Numbers)}");
        Assert.Equal((2, 2), (await (next | IO.Pure(1)).Test(), await (next | IO.Pure(IO.Pure(1))).Join().Test()));
        Assert.Equal([2, 3, 4], await (next | IO.Pure<IReadOnlyList<int>>(Numbers)).Test());
        Assert.Equal("Some 2, Right 2", $"{await (next | IO.Pure(some)).Test()}, {await (next | IO.Pure(right)).Test()}");
    }

    [Fact]
    public void Application_OfAFunctionThatTakesAnyObject_IsDirect()
    {
        Func<object, string> kind = value => value.GetType().Name;
        string[] words = ["a"];

        Assert.Equal(("String[]", "String[]", "Func`2"), (words | kind, kind | words, kind | kind));
    }

    private static Eff<App, int> Digit(int digit) => App.Modify(n => (n * 10) + digit).Then(App.Get);
}
