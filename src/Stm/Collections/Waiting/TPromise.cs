using System.Diagnostics;
using System.Diagnostics.CodeAnalysis;
using Stm.Exceptions;

namespace Stm;

/// <summary>A <see cref="TPromise{T}"/> with no result, and the way to wait for a task or a fiber inside a transaction.</summary>
[DebuggerDisplay("{DebuggerText,nq}")]
public sealed partial class TPromise
{
    private readonly TPromise<ValueTuple> _promise;

    /// <summary>Makes a promise that is not yet completed.</summary>
    public TPromise() => _promise = new();

    private TPromise(TPromise<ValueTuple> promise) => _promise = promise;

    /// <inheritdoc cref="TVar.Name"/>
    public string? Name
    {
        get => _promise.Name;
        init => _promise = new() { Name = value };
    }

    /// <inheritdoc cref="TPromise{T}.Task"/>
    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    public Task Task => _promise.Task;

    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    internal string DebuggerText => _promise.DebuggerText;

    /// <summary>Returns a promise that gets what awaiting the task would give, just after the task ends.</summary>
    /// <param name="task">The task. If it has ended already, so has the promise.</param>
    /// <param name="name">The promise's name.</param>
    public static TPromise FromTask(Task task, string? name = null)
    {
        ArgumentNullException.ThrowIfNull(task);
        return new(TPromise<ValueTuple>.Following(task, task.IsCompleted, static task => task, name));
    }

    /// <inheritdoc cref="FromTask(Task, string?)"/>
    public static TPromise<T> FromTask<T>(Task<T> task, string? name = null)
    {
        ArgumentNullException.ThrowIfNull(task);
        return TPromise<T>.Following(task, task.IsCompleted, static task => task, name);
    }

    /// <summary>Returns a promise that gets what joining the fiber would give, just after the fiber ends.</summary>
    /// <param name="fiber">The fiber. It counts as joined, so its failure is not reported as unobserved.</param>
    /// <param name="name">The promise's name.</param>
    public static TPromise FromFiber(Fiber fiber, string? name = null)
    {
        ArgumentNullException.ThrowIfNull(fiber);
        return new(TPromise<ValueTuple>.Following(fiber, fiber.Status == FiberStatus.Finished, static fiber => fiber.JoinAsync(), name));
    }

    /// <inheritdoc cref="FromFiber(Fiber, string?)"/>
    public static TPromise<T> FromFiber<T>(Fiber<T> fiber, string? name = null)
    {
        ArgumentNullException.ThrowIfNull(fiber);
        return TPromise<T>.Following(fiber, fiber.Status == FiberStatus.Finished, static fiber => fiber.JoinAsync(), name);
    }

    /// <inheritdoc cref="TPromise{T}.IsCompleted"/>
    public bool IsCompleted(Tx tx) => _promise.IsCompleted(tx);

    /// <inheritdoc cref="TPromise{T}.IsCanceled"/>
    public bool IsCanceled(Tx tx) => _promise.IsCanceled(tx);

    /// <summary>Waits until it is completed, and throws its exception if it has one.</summary>
    /// <param name="tx">The transaction.</param>
    public void Wait(Tx tx) => _ = _promise.IsCompleted(tx) ? _promise.Wait(tx) : tx.RetryFrom<ValueTuple>(tx.IsWholeBody(this) ? Wait : null);

    /// <inheritdoc cref="TPromise{T}.TryGetException"/>
    public bool TryGetException(Tx tx, [NotNullWhen(true)] out Exception? exception) => _promise.TryGetException(tx, out exception);

    /// <summary>Completes it.</summary>
    /// <param name="tx">The transaction.</param>
    /// <exception cref="InvalidOperationException">It has been completed already.</exception>
    public void SetResult(Tx tx) => _promise.SetResult(tx, default);

    /// <summary>Completes it, or returns false if it has been completed already.</summary>
    /// <param name="tx">The transaction.</param>
    public bool TrySetResult(Tx tx) => _promise.TrySetResult(tx, default);

    /// <inheritdoc cref="TPromise{T}.SetException"/>
    public void SetException(Tx tx, Exception exception) => _promise.SetException(tx, exception);

    /// <inheritdoc cref="TPromise{T}.TrySetException"/>
    public bool TrySetException(Tx tx, Exception exception) => _promise.TrySetException(tx, exception);

    /// <inheritdoc cref="TPromise{T}.SetCanceled"/>
    public void SetCanceled(Tx tx, CancellationToken cancellationToken = default) => _promise.SetCanceled(tx, cancellationToken);

    /// <inheritdoc cref="TPromise{T}.TrySetCanceled"/>
    public bool TrySetCanceled(Tx tx, CancellationToken cancellationToken = default) => _promise.TrySetCanceled(tx, cancellationToken);
}
