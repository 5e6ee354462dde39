namespace EffectsTests;

using Trip = Fuel<IO>;

/// <summary><see cref="Fuel{TBase}"/> has no code for any of this.</summary>
public sealed class OwnMonadTests
{
    private readonly Journal _journal = new();

    [Fact]
    public async Task Catch_InOwnMonad_RollsItsStateBack()
    {
        var trip = Trip.Burn(1).Then(Trip.Burn(5).Then(Trip.IOError("puncture")).Catch((IOException _) => Trip.Burn(2)));

        Assert.Equal(Option.Some((Unit.Value, 7)), await Trip.Run(trip, 10).Test());
    }

    [Fact]
    public async Task Bracket_InOwnMonadKilled_Releases()
    {
        var trip = Trip.Burn(1).Bracket(_ => _journal.Say<Trip>("release"), _ => Trip.LiftIO(Scenario.Struck(new ThreadKilledException())));

        await _journal.Observe("trip", Trip.Run(trip, 10));

        Assert.Equal("release; trip throws ThreadKilled", _journal.ToString());
    }

    [Theory]
    [InlineData(5, "release; trip=Some ((), 2)")]
    [InlineData(50, "release; trip=None")]
    public async Task SafeBracket_InOwnMonad_ReleasesWhetherOrNotItStops(int distance, string expected)
    {
        var trip = Trip.Burn(1).SafeBracket_(_journal.Say<Trip>("release").Then(Trip.Burn(2)), Trip.Burn(distance));

        await _journal.Observe("trip", Trip.Run(trip, 10));

        Assert.Equal(expected, _journal.ToString());
    }

    [Fact]
    public async Task OwnMonad_UnderATransformer_HasTransactionsAndLoops()
    {
        var turns = new TVar<int>(0);
        var turn = StateT<int, Trip>.Lift(Trip.Burn(3)).Then(StateT<int, Trip>.Atomically(tx => turns.Modify(tx, n => n + 1)));

        var end = await Trip.Run(turn.Forever().Mask().RunState(0), 10).Test();

        Assert.Equal((false, 3), (end.HasValue, turns.Value));
    }

    [Fact]
    public async Task MonadWithoutPeel_HasTransactionsAndHandles_AndLiftsBlocksOfIO()
    {
        using var writer = new StringWriter();
        var context = new SnapContext();
        var action =
            from variable in Plain.NewSnapVar(context, 1)
            from _1 in Plain.Atomically(tx => variable.Write(tx, 2))
            from child in IO.WriteSnapVar(variable, 3).Then(IO.ReadSnapshot(variable)).WithSnapshot(context).Fork()
            from old in child.Wait()
            from now in Plain.ReadSnapVar(variable)
            from _2 in Plain.Write(writer, $"{old} then {now}")
            select Unit.Value;

        await Plain.Run(action).Test();

        Assert.Equal("2 then 3", writer.ToString());
    }

    /// <summary>A monad that can do I/O and no more.</summary>
    private readonly struct Plain : IMonadIO<Plain>
    {
        public static Eff<IO, T> Run<T>(Eff<Plain, T> action) => ((Node<T>)action).Inner;

        public static Eff<Plain, T> Pure<T>(T value) => LiftIO(IO.Pure(value));

        public static Eff<Plain, TResult> Bind<T, TResult>(Eff<Plain, T> source, Func<T, Eff<Plain, TResult>> next) =>
            LiftIO(Run(source).Bind(value => Run(next(value))));

        public static Eff<Plain, T> LiftIO<T>(Eff<IO, T> action) => new Node<T>(action);

        private sealed class Node<T>(Eff<IO, T> inner) : Eff<Plain, T>
        {
            public Eff<IO, T> Inner { get; } = inner;
        }
    }
}
