using System.Threading.Channels;

namespace Stm;

// What every way of adding and taking comes down to: the move, and what follows from it.
// A move reads an end of the queue, and whatever completes the queue or parks its first call writes both ends. So a move that
// succeeds need only glance at the closure and the parked calls, which saves a quarter of its time. One that waits reads the closure.
public sealed partial class TQueue<T>
{
    private const int LargestRing = 1024;

    private static bool WaitOnReturn(Tx tx)
    {
        tx.RetryOnReturn();
        return false;
    }

    private bool TryAddLast(Tx tx, T item) =>
        (_closure.Glance(tx) is null && _items.TryAddLast(tx, item) && AfterAdding(tx))
        || (_fullMode != BoundedChannelFullMode.Wait && !IsAddingCompleted(tx) && AddByDropping(tx, item) && AfterAdding(tx));

    private bool TryAddFirst(Tx tx, T item) => !IsAddingCompleted(tx) && _items.TryAddFirst(tx, item) && AfterAdding(tx);

    private bool AfterAdding(Tx tx)
    {
        // The first glance came before the end was read, so the queue may have been completed in between.
        if (_closure.Glance(tx) is not null)
        {
            throw tx.Log.Conflict(_closure);
        }

        _reads.ServeAtEnd(tx, isFenced: true);
        return true;
    }

    private bool AddByDropping(Tx tx, T item)
    {
        // This transaction may have filled the queue with items that parked reads are about to take.
        _reads.ServeNow(tx);
        if (_items.TryAddLast(tx, item))
        {
            return true;
        }

        var dropped = item;
        if (_fullMode == BoundedChannelFullMode.DropNewest)
        {
            dropped = _items.ReplaceLast(tx, item);
        }
        else if (_fullMode == BoundedChannelFullMode.DropOldest)
        {
            _items.TryTake(tx, out dropped!);
            _items.TryAddLast(tx, item);
        }

        if (_itemDropped is { } itemDropped)
        {
            tx.OnCommit(() => itemDropped(dropped));
        }

        return true;
    }

    private bool AfterTaking(Tx tx)
    {
        if (_closure.Glance(tx) is { } closure)
        {
            FinishIfEmpty(tx, closure);
        }
        else
        {
            _writes?.ServeAtEnd(tx, isFenced: true);
        }

        return true;
    }

    /// <summary>For a move that has failed: throws if that is because the queue is completed.</summary>
    private bool ThrowIfCompleted(Tx tx)
    {
        _closure.Read(tx)?.Throw();
        return false;
    }

    private void FinishIfEmpty(Tx tx, Closure closure)
    {
        if (IsEmpty(tx))
        {
            tx.OnCommit(closure.Finish);
        }
    }

    // Where writes never wait, there are none to park.
    private (ItemStore<T>, ParkedReads, ParkedWrites?) NewParts() => (
        Capacity switch
        {
            null => new LinkedStore<T>(Name),
            <= LargestRing => new RingStore<T>(Capacity.Value, Name),
            _ => new BoundedLinkedStore<T>(Capacity.Value, Name),
        },
        new(this),
        Capacity is not null && _fullMode == BoundedChannelFullMode.Wait ? new(this) : null);
}
