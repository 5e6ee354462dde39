namespace Stm.Effects;

/// <summary>Adds a state that each step hands to the next. An exception discards the changes made since its handler was set up.</summary>
/// <typeparam name="TState">The state, which should be immutable: going back to an earlier one does not undo a mutation.</typeparam>
/// <typeparam name="TBase">The monad beneath.</typeparam>
public readonly partial struct StateT<TState, TBase> : IMonadPeel<StateT<TState, TBase>>, IMonadTrans<StateT<TState, TBase>, TBase>
    where TBase : IMonadPeel<TBase>
{
    /// <summary>Gives the state.</summary>
    public static Eff<StateT<TState, TBase>, TState> Get { get; } = new Change<TState>(static state => (state, state));

    /// <summary>Gives a part of the state.</summary>
    public static Eff<StateT<TState, TBase>, T> Gets<T>(Func<TState, T> selector) => Get.Map(selector);

    /// <summary>Replaces the state.</summary>
    public static Eff<StateT<TState, TBase>, Unit> Put(TState state) => new Replacement(state);

    /// <summary>Applies a function to the state.</summary>
    public static Eff<StateT<TState, TBase>, Unit> Modify(Func<TState, TState> change)
    {
        ArgumentNullException.ThrowIfNull(change);
        return new Change<Unit>(state => (Unit.Value, change(state)));
    }

    /// <inheritdoc/>
    public static Eff<StateT<TState, TBase>, T> Pure<T>(T value) => new Constant<T>(value);

    /// <inheritdoc/>
    public static Eff<StateT<TState, TBase>, TResult> Bind<T, TResult>(
        Eff<StateT<TState, TBase>, T> source, Func<T, Eff<StateT<TState, TBase>, TResult>> next)
    {
        ArgumentNullException.ThrowIfNull(source);
        ArgumentNullException.ThrowIfNull(next);
        return new Sequence<T, TResult>(source, next);
    }

    /// <inheritdoc/>
    public static Eff<StateT<TState, TBase>, T> Lift<T>(Eff<TBase, T> action)
    {
        ArgumentNullException.ThrowIfNull(action);
        return From<T>(state => action.Map(value => (value, state)));
    }

    /// <inheritdoc/>
    public static Eff<StateT<TState, TBase>, T> LiftIO<T>(Eff<IO, T> action) => Lift(TBase.LiftIO(action));

    /// <inheritdoc cref="IO.Throw"/>
    public static Eff<StateT<TState, TBase>, T> Throw<T>(Exception exception) => LiftIO(IO.Throw<T>(exception));

    /// <inheritdoc/>
    public static Eff<StateT<TState, TBase>, Func<Eff<StateT<TState, TBase>, T>, Eff<IO, Eff<StateT<TState, TBase>, T>>>> Peel<T>() =>
        Get.Bind(static state => Lift(Peeling.Through<StateT<TState, TBase>, T, TBase, (T, TState)>(
            action => Run(action, state), static resume => From<T>(_ => resume))));

    static Eff<StateT<TState, TBase>, T> IMonadPeel<StateT<TState, TBase>>.OnAbort<T>(Eff<StateT<TState, TBase>, T> body, Eff<StateT<TState, TBase>, Unit> cleanup) =>
        From<T>(state => TBase.OnAbort(Run(body, state), Run(cleanup, state).Void()));

    static Eff<StateT<TState, TBase>, T> IMonad<StateT<TState, TBase>>.OnBacktrack<T>(Eff<StateT<TState, TBase>, T> body, Action resumed) =>
        From<T>(state => TBase.OnBacktrack(Run(body, state), resumed));
}

/// <summary>Runs <see cref="StateT{TState, TBase}"/> actions.</summary>
public static class StateT
{
    /// <summary>Supplies the first state, which leaves an action of the monad beneath that gives the result and the last state.</summary>
    public static Eff<TBase, (T Value, TState State)> RunState<TState, TBase, T>(this Eff<StateT<TState, TBase>, T> action, TState initial)
        where TBase : IMonadPeel<TBase> => StateT<TState, TBase>.Run(Require.NotNull(action), initial);

    /// <summary>Like <see cref="RunState"/>, and gives only the result.</summary>
    public static Eff<TBase, T> EvalState<TState, TBase, T>(this Eff<StateT<TState, TBase>, T> action, TState initial)
        where TBase : IMonadPeel<TBase> => action.RunState(initial).Map(static end => end.Value);

    /// <summary>Like <see cref="RunState"/>, and gives only the last state.</summary>
    public static Eff<TBase, TState> ExecState<TState, TBase, T>(this Eff<StateT<TState, TBase>, T> action, TState initial)
        where TBase : IMonadPeel<TBase> => action.RunState(initial).Map(static end => end.State);
}
