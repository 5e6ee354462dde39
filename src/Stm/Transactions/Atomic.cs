using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using Stm.Exceptions;

namespace Stm;

/// <summary>Runs transactions: each takes effect whole, at one instant, or not at all.</summary>
public static partial class Atomic
{
    /// <summary>How many conflicts in a row a transaction suffers before it gets priority. Then it can lose only to one that got priority earlier.</summary>
    public static int ConflictsBeforePriority => Tuning.ConflictsBeforePriority;

    /// <summary>Runs a transaction, blocking the thread while it waits.</summary>
    /// <param name="body">The transaction. It may run more than once, so it must have no side effects: see <see cref="Tx.OnCommit"/>.</param>
    /// <param name="cancellationToken">Ends a wait, and stops the next attempt from starting.</param>
    /// <exception cref="NestedAtomicallyException">It was called inside a transaction.</exception>
    /// <exception cref="OperationCanceledException">The call was cancelled, and committed nothing.</exception>
    /// <exception cref="CommitHookException">The transaction did commit, and an <see cref="Tx.OnCommit"/> action threw.</exception>
    /// <exception cref="BlockedIndefinitelyOnStmException">It retried, and nothing could ever end the wait.</exception>
    public static void Run(Action<Tx> body, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(body);
        Runner.Run(Body.Of(body), RunMode.Wait, cancellationToken);
    }

    /// <inheritdoc cref="Run(Action{Tx}, CancellationToken)"/>
    /// <returns>The result of the attempt that committed.</returns>
    public static T Run<T>(Func<Tx, T> body, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(body);
        return Runner.Run(Body.Of(body), RunMode.Wait, cancellationToken);
    }

    /// <inheritdoc cref="Run(Action{Tx}, CancellationToken)"/>
    /// <param name="state">Passed to the delegate, so that it can be a static lambda and allocate nothing.</param>
    /// <param name="body">The transaction. It may run more than once, so it must have no side effects: see <see cref="Tx.OnCommit"/>.</param>
    /// <param name="cancellationToken">Ends a wait, and stops the next attempt from starting.</param>
    public static void Run<TState>(TState state, Action<Tx, TState> body, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(body);
        Runner.Run(Body.Of(state, body), RunMode.Wait, cancellationToken);
    }

    /// <inheritdoc cref="Run{TState}(TState, Action{Tx, TState}, CancellationToken)"/>
    /// <returns>The result of the attempt that committed.</returns>
    public static T Run<TState, T>(TState state, Func<Tx, TState, T> body, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(body);
        return Runner.Run(Body.Of(state, body), RunMode.Wait, cancellationToken);
    }

    /// <summary>Runs a transaction, holding no thread while it waits. The first attempt runs before this returns.</summary>
    /// <inheritdoc cref="Run(Action{Tx}, CancellationToken)"/>
    public static ValueTask RunAsync(Action<Tx> body, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(body);
        return Runner.RunAsync(Body.Of(body), RunMode.Await, cancellationToken).WithoutResult();
    }

    /// <inheritdoc cref="RunAsync(Action{Tx}, CancellationToken)"/>
    /// <returns>The result of the attempt that committed.</returns>
    public static ValueTask<T> RunAsync<T>(Func<Tx, T> body, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(body);
        return Runner.RunAsync(Body.Of(body), RunMode.Await, cancellationToken);
    }

    /// <summary>Runs a transaction, holding no thread while it waits. The first attempt runs before this returns.</summary>
    /// <inheritdoc cref="Run{TState}(TState, Action{Tx, TState}, CancellationToken)"/>
    public static ValueTask RunAsync<TState>(TState state, Action<Tx, TState> body, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(body);
        return Runner.RunAsync(Body.Of(state, body), RunMode.Await, cancellationToken).WithoutResult();
    }

    /// <inheritdoc cref="RunAsync{TState}(TState, Action{Tx, TState}, CancellationToken)"/>
    /// <returns>The result of the attempt that committed.</returns>
    public static ValueTask<T> RunAsync<TState, T>(TState state, Func<Tx, TState, T> body, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(body);
        return Runner.RunAsync(Body.Of(state, body), RunMode.Await, cancellationToken);
    }

    /// <summary>Runs a transaction, unless it retries. Conflicts do not make it give up.</summary>
    /// <param name="body">The transaction. It may run more than once, so it must have no side effects: see <see cref="Tx.OnCommit"/>.</param>
    /// <returns>True if it committed; false, with nothing written, where <c>Run</c> would wait.</returns>
    /// <exception cref="NestedAtomicallyException">It was called inside a transaction.</exception>
    public static bool TryRun(Action<Tx> body)
    {
        ArgumentNullException.ThrowIfNull(body);
        return Runner.TryRun(Body.Of(body), RunMode.Try, out _, default);
    }

    /// <inheritdoc cref="TryRun(Action{Tx})"/>
    /// <param name="body">The transaction. It may run more than once, so it must have no side effects: see <see cref="Tx.OnCommit"/>.</param>
    /// <param name="result">The result of the attempt that committed, or the default value.</param>
    public static bool TryRun<T>(Func<Tx, T> body, [MaybeNullWhen(false)] out T result)
    {
        ArgumentNullException.ThrowIfNull(body);
        return Runner.TryRun(Body.Of(body), RunMode.Try, out result, default);
    }

    /// <inheritdoc cref="TryRun(Action{Tx})"/>
    /// <param name="state">Passed to the delegate, so that it can be a static lambda and allocate nothing.</param>
    /// <param name="body">The transaction. It may run more than once, so it must have no side effects: see <see cref="Tx.OnCommit"/>.</param>
    public static bool TryRun<TState>(TState state, Action<Tx, TState> body)
    {
        ArgumentNullException.ThrowIfNull(body);
        return Runner.TryRun(Body.Of(state, body), RunMode.Try, out _, default);
    }

    /// <inheritdoc cref="TryRun(Action{Tx})"/>
    /// <param name="state">Passed to the delegate, so that it can be a static lambda and allocate nothing.</param>
    /// <param name="body">The transaction. It may run more than once, so it must have no side effects: see <see cref="Tx.OnCommit"/>.</param>
    /// <param name="result">The result of the attempt that committed, or the default value.</param>
    public static bool TryRun<TState, T>(TState state, Func<Tx, TState, T> body, [MaybeNullWhen(false)] out T result)
    {
        ArgumentNullException.ThrowIfNull(body);
        return Runner.TryRun(Body.Of(state, body), RunMode.Try, out result, default);
    }

    /// <summary>Runs a query exactly once, on one committed state, while writers go on committing.</summary>
    /// <remarks>Writers keep old values for it until it returns. For a few variables, <c>Run</c> is cheaper.</remarks>
    /// <param name="query">Reads variables, and writes none.</param>
    /// <exception cref="NestedAtomicallyException">It was called inside a transaction.</exception>
    /// <exception cref="InvalidOperationException">The query wrote, called <see cref="Tx.OnCommit"/>, or retried with no fallback.</exception>
    public static T Read<T>(Func<Tx, T> query)
    {
        ArgumentNullException.ThrowIfNull(query);
        return Runner.Run(Body.Of(query), RunMode.Read, default);
    }

    /// <inheritdoc cref="Read{T}(Func{Tx, T})"/>
    /// <param name="state">Passed to the delegate, so that it can be a static lambda and allocate nothing.</param>
    /// <param name="query">Reads variables, and writes none.</param>
    public static T Read<TState, T>(TState state, Func<Tx, TState, T> query)
    {
        ArgumentNullException.ThrowIfNull(query);
        return Runner.Run(Body.Of(state, query), RunMode.Read, default);
    }

    /// <inheritdoc cref="Read{T}(Func{Tx, T})"/>
    public static void Read(Action<Tx> query)
    {
        ArgumentNullException.ThrowIfNull(query);
        Runner.Run(Body.Of(query), RunMode.Read, default);
    }

    /// <inheritdoc cref="Read{TState, T}(TState, Func{Tx, TState, T})"/>
    public static void Read<TState>(TState state, Action<Tx, TState> query)
    {
        ArgumentNullException.ThrowIfNull(query);
        Runner.Run(Body.Of(state, query), RunMode.Read, default);
    }

    /// <summary>Yields the query's result now, and again each time that it changes. A slow reader skips to the newest.</summary>
    /// <remarks>The query runs again only after a variable that it read is written. While it retries, nothing is yielded.</remarks>
    /// <param name="query">Reads variables, and writes none.</param>
    /// <param name="cancellationToken">Ends the stream with an <see cref="OperationCanceledException"/>.</param>
    /// <exception cref="NestedAtomicallyException">It was called inside a transaction.</exception>
    public static IAsyncEnumerable<T> Watch<T>(Func<Tx, T> query, CancellationToken cancellationToken = default) =>
        Watch(query, null, cancellationToken);

    /// <inheritdoc cref="Watch{T}(Func{Tx, T}, CancellationToken)"/>
    /// <param name="query">Reads variables, and writes none.</param>
    /// <param name="comparer">Says whether a result equals the last one yielded. Null means the default comparer.</param>
    /// <param name="cancellationToken">Ends the stream with an <see cref="OperationCanceledException"/>.</param>
    [OverloadResolutionPriority(-1)]
    public static IAsyncEnumerable<T> Watch<T>(Func<Tx, T> query, IEqualityComparer<T>? comparer, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(query);
        Log.ThrowIfInBody();
        return Watcher.Watch(query, comparer ?? EqualityComparer<T>.Default, cancellationToken);
    }
}
