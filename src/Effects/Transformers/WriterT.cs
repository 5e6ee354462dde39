namespace Stm.Effects;

/// <summary>Adds a log that steps append to. An exception discards the entries made since its handler was set up.</summary>
/// <typeparam name="TEntry">One entry of the log.</typeparam>
/// <typeparam name="TBase">The monad beneath.</typeparam>
public readonly struct WriterT<TEntry, TBase> : IMonadPeel<WriterT<TEntry, TBase>>, IMonadTrans<WriterT<TEntry, TBase>, TBase>
    where TBase : IMonadPeel<TBase>
{
    /// <summary>Appends an entry to the log.</summary>
    public static Eff<WriterT<TEntry, TBase>, Unit> Tell(TEntry entry) =>
        Wrap(StateT<Rope<TEntry>?, TBase>.Modify(log => Rope<TEntry>.Append(log, entry)));

    /// <summary>Runs an action, and gives the entries that it made beside its result. They stay in the log.</summary>
    public static Eff<WriterT<TEntry, TBase>, (T Value, IReadOnlyList<TEntry> Log)> Listen<T>(Eff<WriterT<TEntry, TBase>, T> action) =>
        Resume(Run(action).Map(static end => ((end.Value, Rope<TEntry>.ToList(end.Log)), end.Log)));

    /// <summary>Runs an action, and logs what <paramref name="change"/> makes of its entries in their place.</summary>
    public static Eff<WriterT<TEntry, TBase>, T> Censor<T>(Func<IReadOnlyList<TEntry>, IEnumerable<TEntry>> change, Eff<WriterT<TEntry, TBase>, T> action)
    {
        ArgumentNullException.ThrowIfNull(change);
        return Resume(Run(action).Map(end => (end.Value, change(Rope<TEntry>.ToList(end.Log)).Aggregate<TEntry, Rope<TEntry>?>(null, Rope<TEntry>.Append))));
    }

    /// <inheritdoc/>
    public static Eff<WriterT<TEntry, TBase>, T> Pure<T>(T value) => Wrap(StateT<Rope<TEntry>?, TBase>.Pure(value));

    /// <inheritdoc/>
    public static Eff<WriterT<TEntry, TBase>, TResult> Bind<T, TResult>(Eff<WriterT<TEntry, TBase>, T> source, Func<T, Eff<WriterT<TEntry, TBase>, TResult>> next) =>
        Wrapped<WriterT<TEntry, TBase>, StateT<Rope<TEntry>?, TBase>>.Bind(source, next);

    /// <inheritdoc/>
    public static Eff<WriterT<TEntry, TBase>, T> Lift<T>(Eff<TBase, T> action) => Wrap(StateT<Rope<TEntry>?, TBase>.Lift(action));

    /// <inheritdoc/>
    public static Eff<WriterT<TEntry, TBase>, T> LiftIO<T>(Eff<IO, T> action) => Lift(TBase.LiftIO(action));

    /// <inheritdoc cref="IO.Throw"/>
    public static Eff<WriterT<TEntry, TBase>, T> Throw<T>(Exception exception) => LiftIO(IO.Throw<T>(exception));

    /// <inheritdoc/>
    public static Eff<WriterT<TEntry, TBase>, Func<Eff<WriterT<TEntry, TBase>, T>, Eff<IO, Eff<WriterT<TEntry, TBase>, T>>>> Peel<T>() =>
        Lift(Peeling.Through<WriterT<TEntry, TBase>, T, TBase, (T, Rope<TEntry>?)>(Run, Resume));

    static Eff<WriterT<TEntry, TBase>, T> IMonadPeel<WriterT<TEntry, TBase>>.OnAbort<T>(Eff<WriterT<TEntry, TBase>, T> body, Eff<WriterT<TEntry, TBase>, Unit> cleanup) =>
        Wrapped<WriterT<TEntry, TBase>, StateT<Rope<TEntry>?, TBase>>.OnAbort(body, cleanup);

    static Eff<WriterT<TEntry, TBase>, T> IMonad<WriterT<TEntry, TBase>>.OnBacktrack<T>(Eff<WriterT<TEntry, TBase>, T> body, Action resumed) =>
        Wrapped<WriterT<TEntry, TBase>, StateT<Rope<TEntry>?, TBase>>.OnBacktrack(body, resumed);

    internal static Eff<TBase, (T Value, Rope<TEntry>? Log)> Run<T>(Eff<WriterT<TEntry, TBase>, T> action) =>
        Wrapped<WriterT<TEntry, TBase>, StateT<Rope<TEntry>?, TBase>>.Unwrap(Require.NotNull(action)).RunState(null);

    // Unlike a state, a log that is put back adds to what was written meanwhile.
    private static Eff<WriterT<TEntry, TBase>, T> Resume<T>(Eff<TBase, (T Value, Rope<TEntry>? Log)> run) =>
        Wrap(StateT<Rope<TEntry>?, TBase>.From<T>(before => run.Map(end => (end.Value, Rope<TEntry>.Concat(before, end.Log)))));

    // The log is passed along as a state. Joining two logs after each bind would make every loop grow.
    private static Eff<WriterT<TEntry, TBase>, T> Wrap<T>(Eff<StateT<Rope<TEntry>?, TBase>, T> action) =>
        Wrapped<WriterT<TEntry, TBase>, StateT<Rope<TEntry>?, TBase>>.Wrap(action);
}

/// <summary>Runs <see cref="WriterT{TEntry, TBase}"/> actions.</summary>
public static class WriterT
{
    /// <summary>Gives an action of the monad beneath, which gives the result and the log, oldest entry first.</summary>
    public static Eff<TBase, (T Value, IReadOnlyList<TEntry> Log)> RunWriter<TEntry, TBase, T>(this Eff<WriterT<TEntry, TBase>, T> action)
        where TBase : IMonadPeel<TBase> => WriterT<TEntry, TBase>.Run(action).Map(static end => (end.Value, Rope<TEntry>.ToList(end.Log)));
}
