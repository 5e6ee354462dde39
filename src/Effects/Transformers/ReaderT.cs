namespace Stm.Effects;

/// <summary>Adds an environment that every step can read.</summary>
/// <typeparam name="TEnvironment">The environment.</typeparam>
/// <typeparam name="TBase">The monad beneath.</typeparam>
public readonly struct ReaderT<TEnvironment, TBase> : IMonadPeel<ReaderT<TEnvironment, TBase>>, IMonadTrans<ReaderT<TEnvironment, TBase>, TBase>
    where TBase : IMonadPeel<TBase>
{
    /// <summary>Gives the environment.</summary>
    public static Eff<ReaderT<TEnvironment, TBase>, TEnvironment> Ask { get; } = new Node<TEnvironment>(TBase.Pure);

    /// <summary>Gives a part of the environment.</summary>
    public static Eff<ReaderT<TEnvironment, TBase>, T> Asks<T>(Func<TEnvironment, T> selector) => Ask.Map(selector);

    /// <summary>Runs an action in a changed environment.</summary>
    public static Eff<ReaderT<TEnvironment, TBase>, T> Local<T>(Func<TEnvironment, TEnvironment> change, Eff<ReaderT<TEnvironment, TBase>, T> action)
    {
        ArgumentNullException.ThrowIfNull(change);
        ArgumentNullException.ThrowIfNull(action);
        return new Node<T>(environment => Run(action, change(environment)));
    }

    /// <inheritdoc/>
    public static Eff<ReaderT<TEnvironment, TBase>, T> Pure<T>(T value) => Lift(TBase.Pure(value));

    /// <inheritdoc/>
    public static Eff<ReaderT<TEnvironment, TBase>, TResult> Bind<T, TResult>(
        Eff<ReaderT<TEnvironment, TBase>, T> source, Func<T, Eff<ReaderT<TEnvironment, TBase>, TResult>> next)
    {
        ArgumentNullException.ThrowIfNull(source);
        ArgumentNullException.ThrowIfNull(next);
        return new Node<TResult>(environment => Run(source, environment).Bind(value => Eff.As<Node<TResult>>(next(value)).Function(environment)));
    }

    /// <inheritdoc/>
    public static Eff<ReaderT<TEnvironment, TBase>, T> Lift<T>(Eff<TBase, T> action)
    {
        ArgumentNullException.ThrowIfNull(action);
        return new Node<T>(_ => action);
    }

    /// <inheritdoc/>
    public static Eff<ReaderT<TEnvironment, TBase>, T> LiftIO<T>(Eff<IO, T> action) => Lift(TBase.LiftIO(action));

    /// <inheritdoc cref="IO.Throw"/>
    public static Eff<ReaderT<TEnvironment, TBase>, T> Throw<T>(Exception exception) => LiftIO(IO.Throw<T>(exception));

    /// <inheritdoc/>
    public static Eff<ReaderT<TEnvironment, TBase>, Func<Eff<ReaderT<TEnvironment, TBase>, T>, Eff<IO, Eff<ReaderT<TEnvironment, TBase>, T>>>> Peel<T>() =>
        Ask.Bind(static environment => Lift(Peeling.Through<ReaderT<TEnvironment, TBase>, T, TBase, T>(action => Run(action, environment), Lift)));

    static Eff<ReaderT<TEnvironment, TBase>, T> IMonadPeel<ReaderT<TEnvironment, TBase>>.OnAbort<T>(
        Eff<ReaderT<TEnvironment, TBase>, T> body, Eff<ReaderT<TEnvironment, TBase>, Unit> cleanup) =>
        new Node<T>(environment => TBase.OnAbort(Run(body, environment), Run(cleanup, environment)));

    static Eff<ReaderT<TEnvironment, TBase>, T> IMonad<ReaderT<TEnvironment, TBase>>.OnBacktrack<T>(Eff<ReaderT<TEnvironment, TBase>, T> body, Action resumed) =>
        new Node<T>(environment => TBase.OnBacktrack(Run(body, environment), resumed));

    // The base monad calls the function, so that nested binds do not call each other on the stack.
    internal static Eff<TBase, T> Run<T>(Eff<ReaderT<TEnvironment, TBase>, T> action, TEnvironment environment) =>
        TBase.Pure(environment).Bind(Eff.As<Node<T>>(action).Function);

    private sealed class Node<T>(Func<TEnvironment, Eff<TBase, T>> function) : Eff<ReaderT<TEnvironment, TBase>, T>
    {
        public Func<TEnvironment, Eff<TBase, T>> Function { get; } = function;
    }
}

/// <summary>Runs <see cref="ReaderT{TEnvironment, TBase}"/> actions.</summary>
public static class ReaderT
{
    /// <summary>Supplies the environment, which leaves an action of the monad beneath.</summary>
    public static Eff<TBase, T> RunReader<TEnvironment, TBase, T>(this Eff<ReaderT<TEnvironment, TBase>, T> action, TEnvironment environment)
        where TBase : IMonadPeel<TBase> => ReaderT<TEnvironment, TBase>.Run(Require.NotNull(action), environment);
}
