namespace EffectsTests;

/// <summary>Makes random programs in a stack, and shows everything that they do as text.</summary>
/// <param name="Steps">Each layer's own operations, given a number and the journal.</param>
/// <param name="Show">Runs every layer, and describes the result and each layer's state.</param>
internal sealed record Rig<TMonad>(
    IReadOnlyList<Func<int, Journal, Eff<TMonad, int>>> Steps,
    Func<Eff<TMonad, string>, Eff<IO, string>> Show)
    where TMonad : IMonadPeel<TMonad>
{
    /// <summary>A random function from numbers to actions.</summary>
    public Func<int, Eff<TMonad, int>> Program(Random random, Journal journal, int depth = 2)
    {
        if (depth == 0 || random.Next(4) == 0)
        {
            var (step, offset) = (Steps[random.Next(Steps.Count)], random.Next(10));
            return n => step(n + offset, journal);
        }

        var (first, second) = (Program(random, journal, depth - 1), Program(random, journal, depth - 1));
        return random.Next(6) switch
        {
            0 => n => first(n).Catch((AException _) => second(n)),
            1 => n => first(n).SafeFinally(second(n).Void()),
            _ => n => first(n).Bind(second),
        };
    }

    public Rig<TOuter> Under<TOuter>(Func<Eff<TOuter, string>, Eff<TMonad, string>> show, params Func<int, Eff<TOuter, int>>[] steps)
        where TOuter : IMonadPeel<TOuter>, IMonadTrans<TOuter, TMonad> => new(
            [
                .. Steps.Select(step => new Func<int, Journal, Eff<TOuter, int>>((n, journal) => TOuter.Lift(step(n, journal)))),
                .. steps.Select(step => new Func<int, Journal, Eff<TOuter, int>>((n, _) => step(n))),
            ],
            action => Show(show(action)));

    public Rig<ReaderT<int, TMonad>> Reader() => Under<ReaderT<int, TMonad>>(
        action => action.RunReader(7),
        n => ReaderT<int, TMonad>.Asks(environment => environment + n),
        n => ReaderT<int, TMonad>.Local(environment => environment * n, ReaderT<int, TMonad>.Ask));

    public Rig<StateT<int, TMonad>> State() => Under<StateT<int, TMonad>>(
        action => action.RunState(1).Map(end => $"{end}"),
        n => StateT<int, TMonad>.Gets(state => state + n),
        n => StateT<int, TMonad>.Modify(state => (state * 3) + n).Map(_ => n));

    public Rig<WriterT<int, TMonad>> Writer() => Under<WriterT<int, TMonad>>(
        action => action.RunWriter().Map(end => $"{end.Value} {Journal.List(end.Log)}"),
        n => WriterT<int, TMonad>.Tell(n).Map(_ => n + 1));

    public Rig<ExceptT<int, TMonad>> Except() => Under<ExceptT<int, TMonad>>(
        action => action.RunExcept().Map(end => $"{end}"),
        n => ExceptT<int, TMonad>.Ensure(n % 2 == 0, n).Map(_ => n));

    public Rig<FlowT<Errors<int, string>, TMonad>> Flow() => Under<FlowT<Errors<int, string>, TMonad>>(
        action => action.RunFlow().Map(end => $"{end}"),
        n => FlowT<Errors<int, string>, TMonad>.Ensure(n % 3 != 0, n).Map(_ => n),
        n => FlowT<Errors<int, string>, TMonad>.Ensure(n % 3 != 1, $"#{n}").Map(_ => n));

    public Rig<IdentityT<TMonad>> Identity() => Under<IdentityT<TMonad>>(action => action.RunIdentity());

    public Rig<ListT<TMonad>> List() => Under<ListT<TMonad>>(
        action => action.RunList().Map(Journal.List),
        n => ListT<TMonad>.Choose(n, n + 1),
        n => ListT<TMonad>.Guard(n % 3 != 0).Map(_ => n));

    public Rig<Fuel<TMonad>> Fuel() => Under<Fuel<TMonad>>(
        action => Fuel<TMonad>.Run(action, 4).Map(end => $"{end}"),
        n => Fuel<TMonad>.Burn(n % 5).Map(_ => n));
}

internal static class Rig
{
    public static Rig<IO> IO { get; } = new(
        [
            (n, _) => Stm.Effects.IO.Pure(n + 1),
            (n, journal) => journal.Say($"{n}").Map(_ => n * 2),
            (n, _) => n % 4 == 0 ? Stm.Effects.IO.Throw<int>(new AException()) : Stm.Effects.IO.Pure(n),
        ],
        action => action);
}
