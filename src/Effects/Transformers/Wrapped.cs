namespace Stm.Effects;

/// <summary>The operations of a monad whose actions are those of <typeparamref name="TInner"/> under another name.</summary>
internal static class Wrapped<TMonad, TInner>
    where TMonad : IMonad<TMonad>
    where TInner : IMonadPeel<TInner>
{
    public static Eff<TMonad, T> Wrap<T>(Eff<TInner, T> action) => new Node<T>(Require.NotNull(action));

    public static Eff<TInner, T> Unwrap<T>(Eff<TMonad, T> action) => Eff.As<Node<T>>(action).Inner;

    public static Eff<TMonad, TResult> Bind<T, TResult>(Eff<TMonad, T> source, Func<T, Eff<TMonad, TResult>> next)
    {
        ArgumentNullException.ThrowIfNull(source);
        ArgumentNullException.ThrowIfNull(next);
        return Wrap(Unwrap(source).Bind(value => Unwrap(next(value))));
    }

    public static Eff<TMonad, Func<Eff<TMonad, T>, Eff<IO, Eff<TMonad, T>>>> Peel<T>() => Wrap(Peeling.Through<TMonad, T, TInner, T>(Unwrap, Wrap));

    public static Eff<TMonad, T> OnAbort<T>(Eff<TMonad, T> body, Eff<TMonad, Unit> cleanup) => Wrap(TInner.OnAbort(Unwrap(body), Unwrap(cleanup)));

    public static Eff<TMonad, T> OnBacktrack<T>(Eff<TMonad, T> body, Action resumed) => Wrap(TInner.OnBacktrack(Unwrap(body), resumed));

    private sealed class Node<T>(Eff<TInner, T> inner) : Eff<TMonad, T>
    {
        public Eff<TInner, T> Inner { get; } = inner;
    }
}
