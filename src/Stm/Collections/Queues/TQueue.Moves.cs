using System.Diagnostics.CodeAnalysis;
using System.Threading.Channels;

namespace Stm;

// What every way of adding and taking comes down to: the move, and what follows from it.
public sealed partial class TQueue<T>
{
    private const int LargestRing = 1024;

    private static bool OrWait(Tx tx, bool isDone)
    {
        if (!isDone)
        {
            tx.RetryOnReturn();
        }

        return isDone;
    }

    private bool TryAddLast(Tx tx, T item) => AfterAdding(tx, _items.TryAddLast(tx, item) || (_fullMode != BoundedChannelFullMode.Wait && AddByDropping(tx, item)));

    private bool TryAddFirst(Tx tx, T item) => AfterAdding(tx, _items.TryAddFirst(tx, item));

    private bool AfterAdding(Tx tx, bool isAdded)
    {
        if (isAdded)
        {
            _reads.ServeAtEnd(tx);
        }

        return isAdded;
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

    private bool TryTake(Tx tx, Closure? closure, [MaybeNullWhen(false)] out T item)
    {
        if (!_items.TryTake(tx, out item))
        {
            return false;
        }

        AfterTaking(tx, closure);
        return true;
    }

    private void AfterTaking(Tx tx, Closure? closure)
    {
        if (closure is null)
        {
            _writes?.ServeAtEnd(tx);
        }
        else
        {
            FinishIfEmpty(tx, closure);
        }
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
