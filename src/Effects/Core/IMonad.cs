namespace Stm.Effects;

/// <summary>A kind of action that can be run in sequence. Implement it on an empty struct, which names the monad.</summary>
/// <remarks>Besides the three monad laws, <see cref="Bind"/> must be lazy: it calls its function on every run, and never before.</remarks>
/// <typeparam name="TSelf">The implementing type.</typeparam>
public interface IMonad<TSelf>
    where TSelf : IMonad<TSelf>
{
    /// <summary>An action that does nothing and gives <paramref name="value"/>.</summary>
    static abstract Eff<TSelf, T> Pure<T>(T value);

    /// <summary>Runs <paramref name="source"/>, then the action that <paramref name="next"/> makes from its result.</summary>
    static abstract Eff<TSelf, TResult> Bind<T, TResult>(Eff<TSelf, T> source, Func<T, Eff<TSelf, TResult>> next);

    /// <summary>Applies a function to an action's result.</summary>
    static virtual Eff<TSelf, TResult> Map<T, TResult>(Eff<TSelf, T> source, Func<T, TResult> selector)
    {
        ArgumentNullException.ThrowIfNull(selector);
        return TSelf.Bind(source, value => TSelf.Pure(selector(value)));
    }

    /// <summary>Builds an action anew on each run, which lets it refer to itself.</summary>
    static virtual Eff<TSelf, T> Defer<T>(Func<Eff<TSelf, T>> build)
    {
        ArgumentNullException.ThrowIfNull(build);
        return TSelf.Bind(TSelf.Pure(Unit.Value), _ => build());
    }

    /// <summary>Runs I/O in any monad, every time the action runs. A monad that cannot do I/O blocks its thread for it.</summary>
    static virtual Eff<TSelf, T> LiftIOtoM<T>(Eff<IO, T> action)
    {
        ArgumentNullException.ThrowIfNull(action);
        return TSelf.Defer(() => TSelf.Pure(action.RunBlocking()));
    }

    /// <summary>One <c>from</c> of a query.</summary>
    internal static virtual Eff<TSelf, TResult> SelectMany<T, TNext, TResult>(Eff<TSelf, T> source, Func<T, Eff<TSelf, TNext>> next, Func<T, TNext, TResult> selector) =>
        TSelf.Bind(source, first => Require.Returned(next(first)).Map(second => selector(first, second)));

    /// <summary>Calls <paramref name="resumed"/> whenever the run comes back into <paramref name="body"/> for another branch.</summary>
    internal static virtual Eff<TSelf, T> OnBacktrack<T>(Eff<TSelf, T> body, Action resumed) => body;
}

/// <summary>A monad that can do I/O.</summary>
/// <typeparam name="TSelf">The implementing type.</typeparam>
public interface IMonadIO<TSelf> : IMonad<TSelf>
    where TSelf : IMonadIO<TSelf>
{
    /// <summary>Runs an <see cref="IO"/> action in this monad.</summary>
    static abstract Eff<TSelf, T> LiftIO<T>(Eff<IO, T> action);

    static Eff<TSelf, T> IMonad<TSelf>.LiftIOtoM<T>(Eff<IO, T> action) => TSelf.LiftIO(action);
}

/// <summary>A monad whose actions can be run in <see cref="IO"/> and resumed, which gives it the whole lifted API.</summary>
/// <typeparam name="TSelf">The implementing type.</typeparam>
public interface IMonadPeel<TSelf> : IMonadIO<TSelf>
    where TSelf : IMonadPeel<TSelf>
{
    /// <summary>Captures the monad's state, and gives a function that runs an action in <see cref="IO"/> from that state.</summary>
    /// <remarks>
    /// The function's result is an action that does no I/O, and only puts back the state and outcome that the run ended with.
    /// So <c>Peel().Bind(run => LiftIO(run(m))).Bind(resume => resume)</c> must do what <c>m</c> does.
    /// </remarks>
    static abstract Eff<TSelf, Func<Eff<TSelf, T>, Eff<IO, Eff<TSelf, T>>>> Peel<T>();

    /// <summary>Runs <paramref name="cleanup"/> if <paramref name="body"/> stops with neither a result nor an exception.</summary>
    /// <remarks>
    /// The default starts the cleanup from the state that the body began with, and keeps the body's state and error.
    /// Override it in a monad that keeps state through an error, so that the cleanup sees and changes that state.
    /// </remarks>
    static virtual Eff<TSelf, T> OnAbort<T>(Eff<TSelf, T> body, Eff<TSelf, Unit> cleanup)
    {
        ArgumentNullException.ThrowIfNull(body);
        ArgumentNullException.ThrowIfNull(cleanup);
        return Peeling.Probe(body).Bind(run => run.Aborted ? cleanup.Then(run.Resume) : run.Resume);
    }
}

/// <summary>A monad whose actions may give any number of results, none included.</summary>
/// <typeparam name="TSelf">The implementing type.</typeparam>
public interface IMonadPlus<TSelf> : IMonad<TSelf>
    where TSelf : IMonadPlus<TSelf>
{
    /// <summary>An action with no results.</summary>
    static abstract Eff<TSelf, T> Empty<T>();

    /// <summary>The results of <paramref name="first"/>, then those of <paramref name="second"/>.</summary>
    static abstract Eff<TSelf, T> Concat<T>(Eff<TSelf, T> first, Eff<TSelf, T> second);
}

/// <summary>A monad that adds an effect to another.</summary>
/// <typeparam name="TSelf">The implementing type.</typeparam>
/// <typeparam name="TBase">The monad beneath.</typeparam>
public interface IMonadTrans<TSelf, TBase> : IMonad<TSelf>
    where TSelf : IMonadTrans<TSelf, TBase>
    where TBase : IMonad<TBase>
{
    /// <summary>Runs an action of the monad beneath.</summary>
    static abstract Eff<TSelf, T> Lift<T>(Eff<TBase, T> action);
}
