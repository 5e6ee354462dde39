namespace Stm.Effects;

/// <summary>Adds a state that each step hands to the next. An exception discards the changes made since its handler was set up.</summary>
/// <typeparam name="TState">The state, which should be immutable: going back to an earlier one does not undo a mutation.</typeparam>
/// <typeparam name="TBase">The monad beneath.</typeparam>
public readonly struct StateT<TState, TBase> : IMonadPeel<StateT<TState, TBase>>, IMonadTrans<StateT<TState, TBase>, TBase>
    where TBase : IMonadPeel<TBase>
{
    /// <summary>Gives the state.</summary>
    public static Eff<StateT<TState, TBase>, TState> Get { get; } = new Node<TState>(static state => TBase.Pure((state, state)));

    /// <summary>Gives a part of the state.</summary>
    public static Eff<StateT<TState, TBase>, T> Gets<T>(Func<TState, T> selector) => Get.Map(selector);

    /// <summary>Replaces the state.</summary>
    public static Eff<StateT<TState, TBase>, Unit> Put(TState state) => new Node<Unit>(_ => TBase.Pure((Unit.Value, state)));

    /// <summary>Applies a function to the state.</summary>
    public static Eff<StateT<TState, TBase>, Unit> Modify(Func<TState, TState> change)
    {
        ArgumentNullException.ThrowIfNull(change);
        return new Node<Unit>(state => TBase.Pure((Unit.Value, change(state))));
    }

    /// <inheritdoc/>
    public static Eff<StateT<TState, TBase>, T> Pure<T>(T value) => new Node<T>(state => TBase.Pure((value, state)));

    /// <inheritdoc/>
    public static Eff<StateT<TState, TBase>, TResult> Bind<T, TResult>(
        Eff<StateT<TState, TBase>, T> source, Func<T, Eff<StateT<TState, TBase>, TResult>> next)
    {
        ArgumentNullException.ThrowIfNull(source);
        ArgumentNullException.ThrowIfNull(next);
        return new Node<TResult>(state => Run(source, state).Bind(step => Eff.As<Node<TResult>>(next(step.Value)).Function(step.State)));
    }

    /// <inheritdoc/>
    public static Eff<StateT<TState, TBase>, T> Lift<T>(Eff<TBase, T> action)
    {
        ArgumentNullException.ThrowIfNull(action);
        return new Node<T>(state => action.Map(value => (value, state)));
    }

    /// <inheritdoc/>
    public static Eff<StateT<TState, TBase>, T> LiftIO<T>(Eff<IO, T> action) => Lift(TBase.LiftIO(action));

    /// <inheritdoc/>
    public static Eff<StateT<TState, TBase>, Func<Eff<StateT<TState, TBase>, T>, Eff<IO, Eff<StateT<TState, TBase>, T>>>> Peel<T>() =>
        Get.Bind(static state => Lift(Peeling.Through<StateT<TState, TBase>, T, TBase, (T, TState)>(
            action => Run(action, state), static resume => new Node<T>(_ => resume))));

    static Eff<StateT<TState, TBase>, T> IMonadPeel<StateT<TState, TBase>>.OnAbort<T>(Eff<StateT<TState, TBase>, T> body, Eff<StateT<TState, TBase>, Unit> cleanup) =>
        new Node<T>(state => TBase.OnAbort(Run(body, state), Run(cleanup, state).Void()));

    static Eff<StateT<TState, TBase>, T> IMonad<StateT<TState, TBase>>.OnBacktrack<T>(Eff<StateT<TState, TBase>, T> body, Action resumed) =>
        new Node<T>(state => TBase.OnBacktrack(Run(body, state), resumed));

    // The base monad calls the function, so that nested binds do not call each other on the stack.
    internal static Eff<TBase, (T Value, TState State)> Run<T>(Eff<StateT<TState, TBase>, T> action, TState state) =>
        TBase.Pure(state).Bind(Eff.As<Node<T>>(action).Function);

    internal sealed class Node<T>(Func<TState, Eff<TBase, (T, TState)>> function) : Eff<StateT<TState, TBase>, T>
    {
        public Func<TState, Eff<TBase, (T, TState)>> Function { get; } = function;
    }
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
