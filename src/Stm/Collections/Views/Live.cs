namespace Stm;

/// <summary>The rule of the views: reads work anywhere, and writes need a transaction.</summary>
internal static class Live
{
    /// <summary>Reads a few variables, in the running transaction or in one of its own.</summary>
    public static T Read<TState, T>(TState state, Func<Tx, TState, T> query) =>
        Atomic.IsInTransaction ? query(Atomic.Current, state) : Atomic.RunOrJoin(state, query);

    /// <summary>Reads many variables, in the running transaction or from one committed state.</summary>
    public static T Scan<TState, T>(TState state, Func<Tx, TState, T> query) =>
        Atomic.IsInTransaction ? query(Atomic.Current, state) : Atomic.Read(state, query);

    /// <summary>Returns the running transaction, which the member needs.</summary>
    public static Tx For(string member) => Atomic.IsInTransaction
        ? Atomic.Current
        : throw new InvalidOperationException($"{member} changes a transactional collection, so it needs a transaction. Call it inside Atomic.Run.");
}
