namespace Stm.Effects;

/// <summary>Adds a set of errors that the type lists. Each <c>Handle</c> takes one out, and the last leaves the monad beneath.</summary>
/// <typeparam name="TErrors">An <see cref="Errors"/> of one to four types, to which each of them converts implicitly.</typeparam>
/// <typeparam name="TBase">The monad beneath, whose state survives an error.</typeparam>
public readonly struct FlowT<TErrors, TBase> : IMonadPeel<FlowT<TErrors, TBase>>, IMonadTrans<FlowT<TErrors, TBase>, TBase>
    where TErrors : Errors
    where TBase : IMonadPeel<TBase>
{
    /// <summary>Stops with one of the errors.</summary>
    public static Eff<FlowT<TErrors, TBase>, T> Fail<T>(TErrors error) => Wrap(ExceptT<TErrors, TBase>.Fail<T>(Require.NotNull(error)));

    /// <inheritdoc cref="Fail{T}(TErrors)"/>
    public static Eff<FlowT<TErrors, TBase>, Unit> Fail(TErrors error) => Fail<Unit>(error);

    /// <summary>Stops with one of the errors unless the condition holds.</summary>
    public static Eff<FlowT<TErrors, TBase>, Unit> Ensure(bool condition, TErrors error) =>
        Wrap(ExceptT<TErrors, TBase>.Ensure(condition, Require.NotNull(error)));

    /// <summary>Runs a flow with another set of errors. For an error that this set has too, the conversion is <c>e => e</c>.</summary>
    public static Eff<FlowT<TErrors, TBase>, T> Widen<T1, T>(Eff<FlowT<Errors<T1>, TBase>, T> flow, Func<T1, TErrors> first)
    {
        ArgumentNullException.ThrowIfNull(first);
        return flow.CatchError(error => Fail<T>(error.Match(first)));
    }

    /// <inheritdoc cref="Widen{T1, T}"/>
    public static Eff<FlowT<TErrors, TBase>, T> Widen<T1, T2, T>(
        Eff<FlowT<Errors<T1, T2>, TBase>, T> flow, Func<T1, TErrors> first, Func<T2, TErrors> second)
    {
        ArgumentNullException.ThrowIfNull(first);
        ArgumentNullException.ThrowIfNull(second);
        return flow.CatchError(error => Fail<T>(error.Match(first, second)));
    }

    /// <inheritdoc cref="Widen{T1, T}"/>
    public static Eff<FlowT<TErrors, TBase>, T> Widen<T1, T2, T3, T>(
        Eff<FlowT<Errors<T1, T2, T3>, TBase>, T> flow, Func<T1, TErrors> first, Func<T2, TErrors> second, Func<T3, TErrors> third)
    {
        ArgumentNullException.ThrowIfNull(first);
        ArgumentNullException.ThrowIfNull(second);
        ArgumentNullException.ThrowIfNull(third);
        return flow.CatchError(error => Fail<T>(error.Match(first, second, third)));
    }

    /// <inheritdoc cref="Widen{T1, T}"/>
    public static Eff<FlowT<TErrors, TBase>, T> Widen<T1, T2, T3, T4, T>(
        Eff<FlowT<Errors<T1, T2, T3, T4>, TBase>, T> flow, Func<T1, TErrors> first, Func<T2, TErrors> second, Func<T3, TErrors> third, Func<T4, TErrors> fourth)
    {
        ArgumentNullException.ThrowIfNull(first);
        ArgumentNullException.ThrowIfNull(second);
        ArgumentNullException.ThrowIfNull(third);
        ArgumentNullException.ThrowIfNull(fourth);
        return flow.CatchError(error => Fail<T>(error.Match(first, second, third, fourth)));
    }

    /// <inheritdoc/>
    public static Eff<FlowT<TErrors, TBase>, T> Pure<T>(T value) => Wrap(ExceptT<TErrors, TBase>.Pure(value));

    /// <inheritdoc/>
    public static Eff<FlowT<TErrors, TBase>, TResult> Bind<T, TResult>(Eff<FlowT<TErrors, TBase>, T> source, Func<T, Eff<FlowT<TErrors, TBase>, TResult>> next) =>
        Wrapped<FlowT<TErrors, TBase>, ExceptT<TErrors, TBase>>.Bind(source, next);

    /// <inheritdoc/>
    public static Eff<FlowT<TErrors, TBase>, T> Lift<T>(Eff<TBase, T> action) => Wrap(ExceptT<TErrors, TBase>.Lift(action));

    /// <inheritdoc/>
    public static Eff<FlowT<TErrors, TBase>, T> LiftIO<T>(Eff<IO, T> action) => Lift(TBase.LiftIO(action));

    /// <inheritdoc cref="IO.Throw"/>
    public static Eff<FlowT<TErrors, TBase>, T> Throw<T>(Exception exception) => LiftIO(IO.Throw<T>(exception));

    /// <inheritdoc/>
    public static Eff<FlowT<TErrors, TBase>, Func<Eff<FlowT<TErrors, TBase>, T>, Eff<IO, Eff<FlowT<TErrors, TBase>, T>>>> Peel<T>() =>
        Wrapped<FlowT<TErrors, TBase>, ExceptT<TErrors, TBase>>.Peel<T>();

    static Eff<FlowT<TErrors, TBase>, T> IMonadPeel<FlowT<TErrors, TBase>>.OnAbort<T>(Eff<FlowT<TErrors, TBase>, T> body, Eff<FlowT<TErrors, TBase>, Unit> cleanup) =>
        Wrapped<FlowT<TErrors, TBase>, ExceptT<TErrors, TBase>>.OnAbort(body, cleanup);

    static Eff<FlowT<TErrors, TBase>, T> IMonad<FlowT<TErrors, TBase>>.OnBacktrack<T>(Eff<FlowT<TErrors, TBase>, T> body, Action resumed) =>
        Wrapped<FlowT<TErrors, TBase>, ExceptT<TErrors, TBase>>.OnBacktrack(body, resumed);

    internal static Eff<FlowT<TErrors, TBase>, T> Wrap<T>(Eff<ExceptT<TErrors, TBase>, T> action) =>
        Wrapped<FlowT<TErrors, TBase>, ExceptT<TErrors, TBase>>.Wrap(action);

    internal static Eff<ExceptT<TErrors, TBase>, T> Unwrap<T>(Eff<FlowT<TErrors, TBase>, T> flow) =>
        Wrapped<FlowT<TErrors, TBase>, ExceptT<TErrors, TBase>>.Unwrap(flow);
}
