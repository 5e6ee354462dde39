using System.Diagnostics;
using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using Stm.Exceptions;

namespace Stm;

/// <summary>A result or an exception that is set once, and that any number of transactions can wait for.</summary>
/// <typeparam name="T">The type of the result.</typeparam>
[DebuggerDisplay("{DebuggerText,nq}")]
public sealed partial class TPromise<T>
{
    // A task cannot be told to forget a continuation. So each task or fiber has one, which completes one promise, and
    // the promises that users get only read that. Any number of them can then be dropped while the task goes on.
    private static readonly ConditionalWeakTable<object, TPromise<T>> s_leaders = [];

    private readonly TVar<Outcome?> _outcome;

    // Its outcome counts unless this promise has one of its own, which can be set only while the leader has none.
    private readonly TPromise<T>? _leader;
    private TaskCompletionSource<T>? _completion;

    /// <summary>Makes a promise that is not yet completed.</summary>
    public TPromise() => _outcome = new(null);

    private TPromise(Outcome? outcome, TPromise<T>? leader, string? name) => (_outcome, _leader) = (new(outcome) { Name = name }, leader);

    /// <inheritdoc cref="TVar.Name"/>
    public string? Name
    {
        get => _outcome.Name;
        init => _outcome = _outcome.Named(value);
    }

    /// <summary>The promise as a task, for code outside transactions. It ends just after the commit that completes the promise.</summary>
    /// <remarks>It is cancelled if the exception is a cancellation. Its continuations never run on the committer's stack.</remarks>
    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    public Task<T> Task
    {
        get
        {
            if (Volatile.Read(ref _completion) is null
                && Interlocked.CompareExchange(ref _completion, new(TaskCreationOptions.RunContinuationsAsynchronously), null) is null
                && _leader is not null)
            {
                After(_leader.Task, task =>
                {
                    // Whoever awaits this promise's task is the one to observe a failure.
                    _ = task.Exception;
                    Settle();
                });
            }

            Settle();
            return _completion!.Task;
        }
    }

    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    internal string DebuggerText => Committed switch
    {
        null => "Pending",
        { Error: { } error } => $"Failed: {error.Exception.GetType().Name}",
        var outcome => $"Result = {outcome.Result}",
    };

    // The leader first: once it has an outcome, this promise's own can no longer change.
    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    private Outcome? Committed => _leader?._outcome.Value is var led && _outcome.Value is { } own ? own : led;

    /// <summary>Returns whether it has a result or an exception.</summary>
    /// <param name="tx">The transaction.</param>
    public bool IsCompleted(Tx tx) => Read(tx) is not null;

    /// <summary>Returns whether it has an exception that is a cancellation.</summary>
    /// <param name="tx">The transaction.</param>
    public bool IsCanceled(Tx tx) => Read(tx)?.Error?.Exception is OperationCanceledException;

    /// <summary>Returns the result or throws the exception, waiting while there is neither.</summary>
    /// <param name="tx">The transaction.</param>
    public T Wait(Tx tx)
    {
        if (Read(tx) is not { } outcome)
        {
            return tx.RetryFrom<T>(tx.IsWholeBody(this) ? Wait : null);
        }

        outcome.Error?.Throw();
        return outcome.Result;
    }

    /// <summary>Gets the result, or returns false if there is none yet or there is an exception instead.</summary>
    /// <param name="tx">The transaction.</param>
    /// <param name="result">The result, or the default value.</param>
    public bool TryGetResult(Tx tx, [MaybeNullWhen(false)] out T result)
    {
        var outcome = Read(tx);
        result = outcome is null ? default! : outcome.Result;
        return outcome is { Error: null };
    }

    /// <summary>Gets the exception without throwing it, or returns false if there is none.</summary>
    /// <param name="tx">The transaction.</param>
    /// <param name="exception">The exception, or null.</param>
    public bool TryGetException(Tx tx, [NotNullWhen(true)] out Exception? exception) =>
        (exception = Read(tx)?.Error?.Exception) is not null;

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
        return TrySet(tx, new(default!, new(exception)));
    }

    /// <summary>Completes it as cancelled: each waiter throws a <see cref="TaskCanceledException"/>.</summary>
    /// <param name="tx">The transaction.</param>
    /// <param name="cancellationToken">The token for the exception to carry.</param>
    /// <exception cref="InvalidOperationException">It has been completed already.</exception>
    public void SetCanceled(Tx tx, CancellationToken cancellationToken = default) => ThrowUnless(TrySetCanceled(tx, cancellationToken));

    /// <summary>Completes it as cancelled, or returns false if it has been completed already.</summary>
    /// <param name="tx">The transaction.</param>
    /// <param name="cancellationToken">The token for the exception to carry.</param>
    public bool TrySetCanceled(Tx tx, CancellationToken cancellationToken = default) =>
        TrySetException(tx, new TaskCanceledException("The promise was canceled.", null, cancellationToken));

    /// <summary>Returns a promise that gets the outcome of a task or a fiber.</summary>
    /// <param name="source">The task or fiber.</param>
    /// <param name="hasEnded">Whether it has ended already.</param>
    /// <param name="join">Gives a task with its outcome.</param>
    /// <param name="name">The promise's name.</param>
    internal static TPromise<T> Following<TSource>(TSource source, bool hasEnded, Func<TSource, Task> join, string? name)
        where TSource : class
    {
        // As part of the caller's fiber, a join would consume its kills.
        using var detached = new Detached();
        if (hasEnded)
        {
            return new(OutcomeOf(join(source)), null, name);
        }

        var candidate = new TPromise<T>(null, null, name);

        // The source may be stuck itself, and be ended by the same collection that would find a wait on this hopeless.
        candidate._outcome.IsWrittenFromOutside = true;
        var leader = s_leaders.GetOrAdd(source, candidate);
        if (leader == candidate)
        {
            After(join(source), task =>
            {
                var outcome = OutcomeOf(task);
                Detached.Post(tx => leader.TrySet(tx, outcome));
            });
        }

        return new(null, leader, name);
    }

    // An await would keep the caller's AsyncLocal values for as long as the task runs.
    private static void After(Task task, Action<Task> action) => task.ConfigureAwait(false).GetAwaiter().UnsafeOnCompleted(() =>
    {
        try
        {
            action(task);
        }
        catch (Exception exception) when (SafePoint.EndsSchedule(exception))
        {
            // An exception that leaves a bare continuation ends the process.
        }
    });

    private static Outcome OutcomeOf(Task task)
    {
        try
        {
            task.GetAwaiter().GetResult();
            return new(task is Task<T> withResult ? withResult.Result : default!, null);
        }
        catch (Exception exception)
        {
            return new(default!, new(exception));
        }
    }

    private static void ThrowUnless(bool wasSet)
    {
        if (!wasSet)
        {
            throw new InvalidOperationException("The promise has been completed already. Use TrySetResult, TrySetException or TrySetCanceled where that can happen.");
        }
    }

    private Outcome? Read(Tx tx) => _outcome.Read(tx) ?? _leader?._outcome.Read(tx);

    /// <summary>Ends the task, if anyone has asked for it and there is an outcome.</summary>
    private void Settle()
    {
        // The getter makes the task and then looks for an outcome, and a commit does the reverse. With a fence on each side, one sees both.
        if (Interlocked.CompareExchange(ref _completion, null, null) is { Task.IsCompleted: false } completion && Committed is { } outcome)
        {
            _ = outcome.Error?.Exception switch
            {
                null => completion.TrySetResult(outcome.Result),
                OperationCanceledException cancellation => completion.TrySetFromTask(Exceptions.Body.FailAsync<T>(cancellation)),
                var failure => completion.TrySetException(failure),
            };
        }
    }

    private bool TrySet(Tx tx, Outcome outcome)
    {
        if (IsCompleted(tx))
        {
            return false;
        }

        _outcome.Write(tx, outcome);
        tx.OnCommit(Settle);
        return true;
    }

    private sealed record Outcome(T Result, StoredFailure? Error);
}
