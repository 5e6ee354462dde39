namespace EffectsTests;

using App = StateT<int, IO>;

[Collection(nameof(Alone))]
public sealed class FlatMemory
{
    private const int Turns = 50_000;

    [Fact]
    public Task Forever_OverStateT_HoldsNothing() => Check<App>(turn => App.Modify(n => n + 1).Then(turn).Forever().RunState(0).Void());

    [Fact]
    public Task Forever_OverListT_HoldsNothing() => Check<ListT<IO>>(turn => ListT<IO>.Choose(1, 2).Where(n => n == 2).Then(turn).Forever().RunList().Void());

    [Fact]
    public Task Forever_OverAMixedStack_HoldsNothing() => Check<ReaderT<int, WriterT<int, ExceptT<int, IO>>>>(
        turn => turn.Forever().RunReader(0).RunWriter().RunExcept().Void());

    [Fact]
    public Task Forever_WithABlockInEachTurn_HoldsNothing() => Check<App>(turn => turn.Finally(App.Put(0)).Forever().RunState(0).Void());

    [Fact]
    public Task Recursion_ThroughBind_HoldsNothing() => Check<App>(turn =>
    {
        Eff<App, Unit> Loop() => turn.Bind(_ => Loop());
        return Loop().RunState(0).Void();
    });

    [Fact]
    public Task ReplicateM_Discarding_HoldsNothing() => Check<App>(turn => turn.ReplicateM_(int.MaxValue).RunState(0).Void());

    // Both measurements are taken inside the loop, whose leak would be garbage once it ended.
    private static async Task Check<TMonad>(Func<Eff<TMonad, Unit>, Eff<IO, Unit>> loop)
        where TMonad : IMonadIO<TMonad>
    {
        var (turns, before, after) = (0, 0L, 0L);
        var turn = IO.From(() =>
        {
            if (++turns == 100)
            {
                before = GC.GetTotalMemory(forceFullCollection: true);
            }
            else if (turns == Turns)
            {
                after = GC.GetTotalMemory(forceFullCollection: true);
                throw new AException();
            }
        });

        await Assert.ThrowsAsync<AException>(loop(TMonad.LiftIO(turn)).Test);

        // The smallest object that a turn could leave behind has 24 bytes.
        Assert.InRange(after - before, long.MinValue, Turns * 16);
    }
}
