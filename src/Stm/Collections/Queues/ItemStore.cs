using System.Diagnostics.CodeAnalysis;

namespace Stm;

/// <summary>The items of a first-in, first-out collection. Its two ends share a variable only when it is nearly empty or full.</summary>
/// <remarks>Each method reads last what the other end writes: a change to an earlier read would cost an exception.</remarks>
internal abstract class ItemStore<T>
{
    public abstract IEnumerable<T> Committed { get; }

    public abstract int Count(Tx tx);

    public abstract bool HasRoom(Tx tx);

    public abstract bool TryAddLast(Tx tx, T item);

    public abstract bool TryAddFirst(Tx tx, T item);

    public abstract bool TryPeek(Tx tx, [MaybeNullWhen(false)] out T item);

    public abstract bool TryTake(Tx tx, [MaybeNullWhen(false)] out T item);

    public abstract T[] ToArray(Tx tx);

    public T[] Drain(Tx tx, int maxCount)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(maxCount);
        List<T> items = [];
        while (items.Count < maxCount && TryTake(tx, out var item))
        {
            items.Add(item);
        }

        return [.. items];
    }
}
