namespace Stm.Effects;

/// <summary>Adds nothing. It fills a place that calls for a transformer.</summary>
/// <typeparam name="TBase">The monad beneath.</typeparam>
public readonly struct IdentityT<TBase> : IMonadPeel<IdentityT<TBase>>, IMonadTrans<IdentityT<TBase>, TBase>
    where TBase : IMonadPeel<TBase>
{
    /// <inheritdoc/>
    public static Eff<IdentityT<TBase>, T> Pure<T>(T value) => Lift(TBase.Pure(value));

    /// <inheritdoc/>
    public static Eff<IdentityT<TBase>, TResult> Bind<T, TResult>(Eff<IdentityT<TBase>, T> source, Func<T, Eff<IdentityT<TBase>, TResult>> next) =>
        Wrapped<IdentityT<TBase>, TBase>.Bind(source, next);

    /// <inheritdoc/>
    public static Eff<IdentityT<TBase>, T> Lift<T>(Eff<TBase, T> action) => Wrapped<IdentityT<TBase>, TBase>.Wrap(action);

    /// <inheritdoc/>
    public static Eff<IdentityT<TBase>, T> LiftIO<T>(Eff<IO, T> action) => Lift(TBase.LiftIO(action));

    /// <inheritdoc cref="IO.Throw"/>
    public static Eff<IdentityT<TBase>, T> Throw<T>(Exception exception) => LiftIO(IO.Throw<T>(exception));

    /// <inheritdoc/>
    public static Eff<IdentityT<TBase>, Func<Eff<IdentityT<TBase>, T>, Eff<IO, Eff<IdentityT<TBase>, T>>>> Peel<T>() => Wrapped<IdentityT<TBase>, TBase>.Peel<T>();

    static Eff<IdentityT<TBase>, T> IMonadPeel<IdentityT<TBase>>.OnAbort<T>(Eff<IdentityT<TBase>, T> body, Eff<IdentityT<TBase>, Unit> cleanup) =>
        Wrapped<IdentityT<TBase>, TBase>.OnAbort(body, cleanup);

    static Eff<IdentityT<TBase>, T> IMonad<IdentityT<TBase>>.OnBacktrack<T>(Eff<IdentityT<TBase>, T> body, Action resumed) =>
        Wrapped<IdentityT<TBase>, TBase>.OnBacktrack(body, resumed);
}

/// <summary>Runs <see cref="IdentityT{TBase}"/> actions.</summary>
public static class IdentityT
{
    /// <summary>Gives the action of the monad beneath.</summary>
    public static Eff<TBase, T> RunIdentity<TBase, T>(this Eff<IdentityT<TBase>, T> action)
        where TBase : IMonadPeel<TBase> => Wrapped<IdentityT<TBase>, TBase>.Unwrap(Require.NotNull(action));
}
