using System.Collections;

namespace Stm;

/// <summary>The reading half of a view, and the whole of a dictionary view's keys and values.</summary>
/// <param name="count">Counts the items.</param>
/// <param name="start">Starts a walk over them.</param>
/// <param name="contains">Looks one up. Null means by a walk.</param>
internal sealed class LiveCollection<T>(Func<Tx, int> count, Func<Cursor<T>> start, Func<Tx, T, bool>? contains) : ICollection<T>, IReadOnlyCollection<T>
{
    public int Count => Live.Read(count, static (tx, count) => count(tx));

    /// <summary>The count for a caller that may go on to <see cref="CopyTo"/>: see <see cref="CountedState"/>.</summary>
    public int CountForCopying => Atomic.IsInTransaction ? Count : CountedState.Keep(this, ToArray()).Length;

    public bool IsReadOnly => true;

    int ICollection<T>.Count => CountForCopying;

    public bool Contains(T item) => contains is null ? IndexOf(item) >= 0 : Live.Read((contains, item), static (tx, call) => call.contains(tx, call.item));

    public int IndexOf(T item) => Live.Scan((start, item), static (tx, call) => call.start().IndexOf(tx, call.item));

    public T[] ToArray() => Live.Scan(start, static (tx, start) => start().ToArray(tx));

    public void CopyTo(T[] array, int arrayIndex)
    {
        ArgumentNullException.ThrowIfNull(array);
        ArgumentOutOfRangeException.ThrowIfNegative(arrayIndex);
        var items = ToArray();
        if (!Atomic.IsInTransaction && CountedState.Take(this) is { } counted && counted.Length != items.Length)
        {
            items = (T[])counted;
        }

        items.CopyTo(array, arrayIndex);
    }

    public IEnumerator<T> GetEnumerator() => Atomic.IsInTransaction ? Walk(start(), Atomic.Current.AttemptId) : ((IEnumerable<T>)ToArray()).GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    void ICollection<T>.Add(T item) => throw ReadOnly();

    bool ICollection<T>.Remove(T item) => throw ReadOnly();

    void ICollection<T>.Clear() => throw ReadOnly();

    private static NotSupportedException ReadOnly() => new("The keys and the values of a dictionary are read-only. Change the dictionary itself.");

    private static IEnumerator<T> Walk(Cursor<T> next, long attemptId)
    {
        while (next(Resume(attemptId), out var item))
        {
            yield return item;
        }
    }

    private static Tx Resume(long attemptId) => Atomic.IsInTransaction && Atomic.Current.AttemptId == attemptId
        ? Atomic.Current
        : throw new InvalidOperationException(
            "This enumerator belongs to a transaction that has ended, or that runs on another thread. Call ToArray inside the transaction, and keep the array.");
}
