namespace Stm.Effects;

// An action is a function from the state. The common ones are classes, which saves a closure and a delegate for each.
public readonly partial struct StateT<TState, TBase>
{
    internal static Eff<StateT<TState, TBase>, T> From<T>(Func<TState, Eff<TBase, (T, TState)>> function) => new Function<T>(function);

    // The base monad starts the action, so that nested binds do not call each other on the stack.
    internal static Eff<TBase, (T Value, TState State)> Run<T>(Eff<StateT<TState, TBase>, T> action, TState state) =>
        TBase.Pure((Node: Eff.As<Node<T>>(action), State: state)).Bind(static call => call.Node.Start(call.State));

    private abstract class Node<T> : Eff<StateT<TState, TBase>, T>
    {
        /// <summary>It may call a user's function, so call it only from inside a bind of the base monad.</summary>
        public abstract Eff<TBase, (T, TState)> Start(TState state);
    }

    /// <summary>An action that needs nothing of the base monad, so that a bind can take its result at once.</summary>
    private abstract class Leaf<T> : Node<T>
    {
        public abstract (T Value, TState State) Apply(TState state);

        public sealed override Eff<TBase, (T, TState)> Start(TState state) => TBase.Pure<(T, TState)>(Apply(state));
    }

    private sealed class Constant<T>(T value) : Leaf<T>
    {
        public override (T Value, TState State) Apply(TState state) => (value, state);
    }

    private sealed class Replacement(TState replacement) : Leaf<Unit>
    {
        public override (Unit Value, TState State) Apply(TState state) => (Unit.Value, replacement);
    }

    private sealed class Change<T>(Func<TState, (T, TState)> change) : Leaf<T>
    {
        public override (T Value, TState State) Apply(TState state) => change(state);
    }

    private sealed class Function<T>(Func<TState, Eff<TBase, (T, TState)>> function) : Node<T>
    {
        public override Eff<TBase, (T, TState)> Start(TState state) => function(state);
    }

    private sealed class Sequence<T, TResult>(Eff<StateT<TState, TBase>, T> source, Func<T, Eff<StateT<TState, TBase>, TResult>> next) : Node<TResult>
    {
        public override Eff<TBase, (TResult, TState)> Start(TState state)
        {
            if (source is not Leaf<T> leaf)
            {
                return Run(source, state).Bind(Continue);
            }

            var step = leaf.Apply(state);
            return Run(next(step.Value), step.State);
        }

        private Eff<TBase, (TResult, TState)> Continue((T Value, TState State) step) => Eff.As<Node<TResult>>(next(step.Value)).Start(step.State);
    }
}
