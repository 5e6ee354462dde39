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
}
