namespace EffectsTests;

/// <summary>A monad such as a user would write: steps burn fuel, and the run stops when there is too little.</summary>
/// <remarks>It implements only what <see cref="IMonadPeel{TSelf}"/> demands. <c>Lift</c> is for the law tests.</remarks>
internal readonly struct Fuel<TBase> : IMonadPeel<Fuel<TBase>>, IMonadTrans<Fuel<TBase>, TBase>
    where TBase : IMonadPeel<TBase>
{
    public static Eff<Fuel<TBase>, Unit> Burn(int amount) =>
        new Action<Unit>(fuel => TBase.Pure(amount <= fuel ? Option.Some((Unit.Value, fuel - amount)) : default));

    public static Eff<TBase, Option<(T Value, int Left)>> Run<T>(Eff<Fuel<TBase>, T> action, int fuel) =>
        TBase.Defer(() => ((Action<T>)action).Function(fuel));

    public static Eff<Fuel<TBase>, T> Pure<T>(T value) => Lift(TBase.Pure(value));

    public static Eff<Fuel<TBase>, TResult> Bind<T, TResult>(Eff<Fuel<TBase>, T> source, Func<T, Eff<Fuel<TBase>, TResult>> next) =>
        new Action<TResult>(fuel => Run(source, fuel).Bind(end =>
            end.TryGetValue(out var step) ? Run(next(step.Value), step.Left) : TBase.Pure(Option.None<(TResult, int)>())));

    public static Eff<Fuel<TBase>, T> Lift<T>(Eff<TBase, T> action) => new Action<T>(fuel => action.Map(value => Option.Some((value, fuel))));

    public static Eff<Fuel<TBase>, T> LiftIO<T>(Eff<IO, T> action) => Lift(TBase.LiftIO(action));

    public static Eff<Fuel<TBase>, Func<Eff<Fuel<TBase>, T>, Eff<IO, Eff<Fuel<TBase>, T>>>> Peel<T>() =>
        new Action<Func<Eff<Fuel<TBase>, T>, Eff<IO, Eff<Fuel<TBase>, T>>>>(fuel => TBase.Peel<Option<(T, int)>>().Map(run =>
        {
            Func<Eff<Fuel<TBase>, T>, Eff<IO, Eff<Fuel<TBase>, T>>> peeled =
                action => run(Run(action, fuel)).Map<Eff<Fuel<TBase>, T>>(resume => new Action<T>(_ => resume));
            return Option.Some((peeled, fuel));
        }));

    private sealed class Action<T>(Func<int, Eff<TBase, Option<(T, int)>>> function) : Eff<Fuel<TBase>, T>
    {
        public Func<int, Eff<TBase, Option<(T, int)>>> Function { get; } = function;
    }
}
