namespace Stm.Effects;

/// <summary>Adds an error value that skips the remaining steps. It is no exception: <c>Catch</c> lets it pass, and <c>Finally</c> still runs.</summary>
/// <typeparam name="TError">The error.</typeparam>
/// <typeparam name="TBase">The monad beneath, whose state survives the error.</typeparam>
public readonly struct ExceptT<TError, TBase> : IMonadPeel<ExceptT<TError, TBase>>, IMonadTrans<ExceptT<TError, TBase>, TBase>
    where TBase : IMonadPeel<TBase>
{
    /// <summary>Stops with an error.</summary>
    public static Eff<ExceptT<TError, TBase>, T> Fail<T>(TError error) => From(TBase.Pure(Either<TError, T>.Left(error)));

    /// <inheritdoc cref="Fail{T}(TError)"/>
    public static Eff<ExceptT<TError, TBase>, Unit> Fail(TError error) => Fail<Unit>(error);

    /// <summary>Stops with an error unless the condition holds.</summary>
    public static Eff<ExceptT<TError, TBase>, Unit> Ensure(bool condition, TError error) => condition ? Pure(Unit.Value) : Fail(error);

    /// <summary>Runs an action of the monad beneath, and stops if it gives a left value.</summary>
    public static Eff<ExceptT<TError, TBase>, T> From<T>(Eff<TBase, Either<TError, T>> action) => new Node<T>(Require.NotNull(action));

    /// <inheritdoc/>
    public static Eff<ExceptT<TError, TBase>, T> Pure<T>(T value) => From(TBase.Pure(Either<TError, T>.Right(value)));

    /// <inheritdoc/>
    public static Eff<ExceptT<TError, TBase>, TResult> Bind<T, TResult>(Eff<ExceptT<TError, TBase>, T> source, Func<T, Eff<ExceptT<TError, TBase>, TResult>> next)
    {
        ArgumentNullException.ThrowIfNull(source);
        ArgumentNullException.ThrowIfNull(next);
        return From(Run(source).Bind(outcome => Run(outcome.Match(Fail<TResult>, next))));
    }

    /// <inheritdoc/>
    public static Eff<ExceptT<TError, TBase>, T> Lift<T>(Eff<TBase, T> action) => From(Require.NotNull(action).Map(Either<TError, T>.Right));

    /// <inheritdoc/>
    public static Eff<ExceptT<TError, TBase>, T> LiftIO<T>(Eff<IO, T> action) => Lift(TBase.LiftIO(action));

    /// <inheritdoc cref="IO.Throw"/>
    public static Eff<ExceptT<TError, TBase>, T> Throw<T>(Exception exception) => LiftIO(IO.Throw<T>(exception));

    /// <inheritdoc/>
    public static Eff<ExceptT<TError, TBase>, Func<Eff<ExceptT<TError, TBase>, T>, Eff<IO, Eff<ExceptT<TError, TBase>, T>>>> Peel<T>() =>
        Lift(Peeling.Through<ExceptT<TError, TBase>, T, TBase, Either<TError, T>>(Run, From));

    // The cleanup is outside the base monad's OnAbort, which would run it again if it aborted there.
    static Eff<ExceptT<TError, TBase>, T> IMonadPeel<ExceptT<TError, TBase>>.OnAbort<T>(Eff<ExceptT<TError, TBase>, T> body, Eff<ExceptT<TError, TBase>, Unit> cleanup) =>
        From(TBase.OnAbort(Run(body), Run(cleanup).Void())).CatchError(error => cleanup.Then(Fail<T>(error)));

    static Eff<ExceptT<TError, TBase>, T> IMonad<ExceptT<TError, TBase>>.OnBacktrack<T>(Eff<ExceptT<TError, TBase>, T> body, Action resumed) =>
        From(TBase.OnBacktrack(Run(body), resumed));

    internal static Eff<TBase, Either<TError, T>> Run<T>(Eff<ExceptT<TError, TBase>, T> action) => Eff.As<Node<T>>(action).Inner;

    private sealed class Node<T>(Eff<TBase, Either<TError, T>> inner) : Eff<ExceptT<TError, TBase>, T>
    {
        public Eff<TBase, Either<TError, T>> Inner { get; } = inner;
    }
}

/// <summary>Runs <see cref="ExceptT{TError, TBase}"/> actions, and handles their errors.</summary>
public static class ExceptT
{
    /// <summary>Gives an action of the monad beneath, which gives the error or the result.</summary>
    public static Eff<TBase, Either<TError, T>> RunExcept<TError, TBase, T>(this Eff<ExceptT<TError, TBase>, T> action)
        where TBase : IMonadPeel<TBase> => ExceptT<TError, TBase>.Run(Require.NotNull(action));

    /// <summary>Goes on with <paramref name="handler"/> if the action stops with an error. The handler may have another type of error.</summary>
    public static Eff<ExceptT<TOther, TBase>, T> CatchError<TError, TOther, TBase, T>(
        this Eff<ExceptT<TError, TBase>, T> action, Func<TError, Eff<ExceptT<TOther, TBase>, T>> handler)
        where TBase : IMonadPeel<TBase>
    {
        ArgumentNullException.ThrowIfNull(handler);
        return ExceptT<TOther, TBase>.From(action.RunExcept().Bind(outcome => ExceptT<TOther, TBase>.Run(outcome.Match(handler, ExceptT<TOther, TBase>.Pure))));
    }
}
