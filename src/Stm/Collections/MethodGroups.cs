using System.ComponentModel;
using System.Runtime.CompilerServices;

namespace Stm;

/// <summary>Lets a method whose last parameter is optional be a transaction's body, as in <c>Atomic.RunAsync(semaphore.Wait)</c>.</summary>
/// <remarks>C# makes no delegate that leaves a parameter out. Overloads would do, but would break <c>var wait = semaphore.Wait</c>.</remarks>
[EditorBrowsable(EditorBrowsableState.Never)]
public static class MethodGroups
{
    /// <summary>Takes one permit, waiting until one is free.</summary>
    /// <param name="semaphore">The semaphore.</param>
    /// <param name="tx">The transaction.</param>
    public static void Wait(this TSemaphore semaphore, Tx tx)
    {
        if (!Given(semaphore).TryWait(tx))
        {
            tx.RetryFrom<Nothing>(tx.IsWholeBody(semaphore) ? new Action<Tx>(semaphore.Wait) : null);
        }
    }

    /// <summary>Takes one permit, or returns false if none is free.</summary>
    /// <inheritdoc cref="Wait"/>
    public static bool TryWait(this TSemaphore semaphore, Tx tx) => Given(semaphore).TryWait(tx);

    /// <summary>Adds one permit.</summary>
    /// <inheritdoc cref="Wait"/>
    public static void Release(this TSemaphore semaphore, Tx tx) => Given(semaphore).Release(tx);

    /// <summary>Removes and returns all the items that are there, in order.</summary>
    /// <param name="source">The collection.</param>
    /// <param name="tx">The transaction.</param>
    public static T[] Drain<T>(this TQueue<T> source, Tx tx) => Given(source).Drain(tx);

    /// <inheritdoc cref="Drain{T}(TQueue{T}, Tx)"/>
    public static T[] Drain<T>(this TChan<T> source, Tx tx) => Given(source).Drain(tx);

    /// <inheritdoc cref="Drain{T}(TQueue{T}, Tx)"/>
    public static TElement[] Drain<TElement, TPriority>(this TPriorityQueue<TElement, TPriority> source, Tx tx) => Given(source).Drain(tx);

    /// <summary>Refuses all further items, or returns false if the queue has been completed already.</summary>
    /// <inheritdoc cref="Drain{T}(TQueue{T}, Tx)"/>
    public static bool TryComplete<T>(this TQueue<T> source, Tx tx) => Given(source).TryComplete(tx);

    private static T Given<T>(T? collection, [CallerArgumentExpression(nameof(collection))] string? name = null) =>
        collection ?? throw new ArgumentNullException(name);
}
