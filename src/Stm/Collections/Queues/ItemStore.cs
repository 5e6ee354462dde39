using System.Diagnostics.CodeAnalysis;

namespace Stm;

/// <summary>The items of a first-in, first-out collection. Its two ends share a variable only when it is nearly empty or full.</summary>
/// <remarks>
/// Each method reads last what the other end writes: a change to an earlier read would cost an exception. The variables
/// have new values each time that it is empty or full, so a method that finds it so says that this was all it learned.
/// </remarks>
internal abstract class ItemStore<T>
{
    public abstract IEnumerable<T> Committed { get; }

    /// <summary>Every commit that adds or removes an item writes one of these.</summary>
    protected abstract TVar[] Ends { get; }

    private Condition Empty => field ??= new(IsEmptyNow, Ends);

    private Condition Full => field ??= new(IsFullNow, Ends);

    public int Count(Tx tx)
    {
        var mark = tx.Log.Mark;
        var count = ReadCount(tx);
        _ = count != 0 || FoundEmpty(tx, mark);
        return count;
    }

    public bool HasRoom(Tx tx) => tx.Log.Mark is var mark && (ReadRoom(tx) || FoundFull(tx, mark));

    public bool TryAddLast(Tx tx, T item) => tx.Log.Mark is var mark && (AddLast(tx, item) || FoundFull(tx, mark));

    public bool TryAddFirst(Tx tx, T item) => tx.Log.Mark is var mark && (AddFirst(tx, item) || FoundFull(tx, mark));

    public bool TryPeek(Tx tx, [MaybeNullWhen(false)] out T item) => tx.Log.Mark is var mark && (Peek(tx, out item!) || FoundEmpty(tx, mark));

    public bool TryTake(Tx tx, [MaybeNullWhen(false)] out T item) => tx.Log.Mark is var mark && (Take(tx, out item!) || FoundEmpty(tx, mark));

    /// <summary>Conflicts with every transaction that adds or removes an item.</summary>
    public void Fence(Tx tx)
    {
        foreach (var end in Empty.Sources)
        {
            end.Rewrite(tx);
        }
    }

    /// <summary>Puts an item in the place of the newest, which there must be, and returns that.</summary>
    public abstract T ReplaceLast(Tx tx, T item);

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

    protected abstract bool IsEmptyNow();

    protected abstract bool IsFullNow();

    protected abstract int ReadCount(Tx tx);

    protected abstract bool ReadRoom(Tx tx);

    protected abstract bool AddLast(Tx tx, T item);

    protected abstract bool AddFirst(Tx tx, T item);

    protected abstract bool Peek(Tx tx, [MaybeNullWhen(false)] out T item);

    protected abstract bool Take(Tx tx, [MaybeNullWhen(false)] out T item);

    private bool FoundEmpty(Tx tx, int mark) => tx.Log.Summarize(mark, Empty);

    private bool FoundFull(Tx tx, int mark) => tx.Log.Summarize(mark, Full);
}
