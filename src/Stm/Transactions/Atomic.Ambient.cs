using System.Runtime.CompilerServices;

namespace Stm;

// The running transaction, for code that has not been handed it.
public static partial class Atomic
{
    /// <summary>Whether the calling code is inside a transaction's body. Work that a body starts, and its <c>OnCommit</c> actions, are not.</summary>
    public static bool IsInTransaction => Log.Running is not null;

    /// <summary>The running transaction, for a lambda or a property that cannot be given its <see cref="Tx"/>.</summary>
    /// <exception cref="InvalidOperationException">No transaction is running on this thread.</exception>
    public static Tx Current => new(Log.Running ?? throw new InvalidOperationException(
        "Atomic.Current was used outside a transaction. Call this code from inside Atomic.Run(tx => ...), or use Atomic.RunOrJoin, which starts one if need be."));

    /// <summary>Runs the body as part of the running transaction, or in one of its own if there is none.</summary>
    /// <remarks>
    /// Like <c>lock</c> it is reentrant, and an exception thrown to the fiber arrives here only while it waits. Either way,
    /// an exception that leaves the body discards that body's writes.
    /// </remarks>
    /// <param name="body">The transaction. It may run more than once, so it must have no side effects: see <see cref="Tx.OnCommit"/>.</param>
    /// <param name="cancellationToken">Stops the body from starting. It ends a wait only if this call started the transaction.</param>
    /// <exception cref="OperationCanceledException">The call was cancelled, and wrote nothing.</exception>
    public static void RunOrJoin(Action<Tx> body, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(body);
        JoinOrRun(Body.Of(body), cancellationToken);
    }

    /// <inheritdoc cref="RunOrJoin(Action{Tx}, CancellationToken)"/>
    /// <returns>The body's result.</returns>
    public static T RunOrJoin<T>(Func<Tx, T> body, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(body);
        return JoinOrRun(Body.Of(body), cancellationToken);
    }

    /// <inheritdoc cref="RunOrJoin(Action{Tx}, CancellationToken)"/>
    /// <param name="state">Passed to the delegate, so that it can be a static lambda and allocate nothing.</param>
    /// <param name="body">The transaction. It may run more than once, so it must have no side effects: see <see cref="Tx.OnCommit"/>.</param>
    /// <param name="cancellationToken">Stops the body from starting. It ends a wait only if this call started the transaction.</param>
    public static void RunOrJoin<TState>(TState state, Action<Tx, TState> body, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(body);
        JoinOrRun(Body.Of(state, body), cancellationToken);
    }

    /// <inheritdoc cref="RunOrJoin{TState}(TState, Action{Tx, TState}, CancellationToken)"/>
    /// <returns>The body's result.</returns>
    public static T RunOrJoin<TState, T>(TState state, Func<Tx, TState, T> body, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(body);
        return JoinOrRun(Body.Of(state, body), cancellationToken);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static TResult JoinOrRun<TState, TResult>(Body<TState, TResult> body, CancellationToken cancellationToken)
    {
        if (Log.Running is not { } log)
        {
            return Runner.Run(body, RunMode.Wait | RunMode.NoSafePoint, cancellationToken);
        }

        cancellationToken.ThrowIfCancellationRequested();
        return Branches.Join(log, body);
    }
}
