using System.Diagnostics;
using System.Diagnostics.CodeAnalysis;
using System.Runtime.ExceptionServices;

namespace Stm;

/// <summary>A result or an exception that is set once, and that any number of transactions can wait for.</summary>
/// <typeparam name="T">The type of the result.</typeparam>
[DebuggerDisplay("{DebuggerText,nq}")]
public sealed partial class TPromise<T>
{
    private readonly TVar<Outcome?> _outcome;

    /// <summary>Makes a promise that is not yet completed.</summary>
    public TPromise() => _outcome = new(null);

    private TPromise(Outcome? outcome, string? name) => _outcome = new(outcome) { Name = name };

    /// <inheritdoc cref="TVar.Name"/>
    public string? Name
    {
        get => _outcome.Name;
        init => _outcome = _outcome.Named(value);
    }

    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    internal string DebuggerText => _outcome.Value switch
    {
        null => "Pending",
        { Error: { } error } => $"Failed: {error.SourceException.GetType().Name}",
        var outcome => $"Result = {outcome.Result}",
    };

    /// <summary>Returns whether it has a result or an exception.</summary>
    /// <param name="tx">The transaction.</param>
    public bool IsCompleted(Tx tx) => _outcome.Read(tx) is not null;

    /// <summary>Returns the result or throws the exception, waiting while there is neither.</summary>
    /// <param name="tx">The transaction.</param>
    public T Wait(Tx tx)
    {
        var outcome = _outcome.Read(tx) ?? tx.Retry<Outcome>();
        outcome.Error?.Throw();
        return outcome.Result;
    }

    /// <summary>Gets the result, or returns false if there is none yet or there is an exception instead.</summary>
    /// <param name="tx">The transaction.</param>
    /// <param name="result">The result, or the default value.</param>
    public bool TryGetResult(Tx tx, [MaybeNullWhen(false)] out T result)
    {
        var outcome = _outcome.Read(tx);
        result = outcome is null ? default! : outcome.Result;
        return outcome is { Error: null };
    }

    /// <summary>Gets the exception without throwing it, or returns false if there is none.</summary>
    /// <param name="tx">The transaction.</param>
    /// <param name="exception">The exception, or null.</param>
    public bool TryGetException(Tx tx, [NotNullWhen(true)] out Exception? exception) =>
        (exception = _outcome.Read(tx)?.Error?.SourceException) is not null;

    /// <summary>Completes it with a result.</summary>
    /// <param name="tx">The transaction.</param>
    /// <param name="result">The result.</param>
    /// <exception cref="InvalidOperationException">It has been completed already.</exception>
    public void SetResult(Tx tx, T result) => ThrowUnless(TrySetResult(tx, result));

    /// <summary>Completes it with a result, or returns false if it has been completed already.</summary>
    /// <param name="tx">The transaction.</param>
    /// <param name="result">The result.</param>
    public bool TrySetResult(Tx tx, T result) => TrySet(tx, new(result, null));

    /// <summary>Completes it with an exception.</summary>
    /// <param name="tx">The transaction.</param>
    /// <param name="exception">What each waiter throws.</param>
    /// <exception cref="InvalidOperationException">It has been completed already.</exception>
    public void SetException(Tx tx, Exception exception) => ThrowUnless(TrySetException(tx, exception));

    /// <summary>Completes it with an exception, or returns false if it has been completed already.</summary>
    /// <param name="tx">The transaction.</param>
    /// <param name="exception">What each waiter throws.</param>
    public bool TrySetException(Tx tx, Exception exception)
    {
        ArgumentNullException.ThrowIfNull(exception);
        return TrySet(tx, new(default!, ExceptionDispatchInfo.Capture(exception)));
    }

    /// <summary>Returns a promise that gets the task's outcome.</summary>
    /// <param name="task">The task.</param>
    /// <param name="resultOf">Gets the result of the task once it has succeeded.</param>
    /// <param name="name">The promise's name.</param>
    internal static TPromise<T> Following<TTask>(TTask task, Func<TTask, T> resultOf, string? name)
        where TTask : Task
    {
        ArgumentNullException.ThrowIfNull(task);
        if (task.IsCompleted)
        {
            return new(OutcomeOf(task, resultOf), name);
        }

        var promise = new TPromise<T>(null, name);
        _ = promise.FollowAsync(task, resultOf);
        return promise;
    }

    private static Outcome OutcomeOf<TTask>(TTask task, Func<TTask, T> resultOf)
        where TTask : Task
    {
        try
        {
            task.GetAwaiter().GetResult();
            return new(resultOf(task), null);
        }
        catch (Exception exception)
        {
            return new(default!, ExceptionDispatchInfo.Capture(exception));
        }
    }

    private static void ThrowUnless(bool wasSet)
    {
        if (!wasSet)
        {
            throw new InvalidOperationException("The promise has been completed already. Use TrySetResult or TrySetException where that can happen.");
        }
    }

    private async Task FollowAsync<TTask>(TTask task, Func<TTask, T> resultOf)
        where TTask : Task
    {
        try
        {
            await task.ConfigureAwait(false);
        }
        catch (Exception)
        {
            // It is read from the task below.
        }

        // We may be on the stack of whatever completed the task, and that may be inside a transaction.
        var outcome = OutcomeOf(task, resultOf);
        await Task.Run(() => Detached.Commit(tx => TrySet(tx, outcome))).ConfigureAwait(false);
    }

    private bool TrySet(Tx tx, Outcome outcome)
    {
        if (IsCompleted(tx))
        {
            return false;
        }

        _outcome.Write(tx, outcome);
        return true;
    }

    private sealed record Outcome(T Result, ExceptionDispatchInfo? Error);
}
