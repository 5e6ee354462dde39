using System.Diagnostics;
using System.Threading.Channels;
using Stm.Exceptions;

namespace Stm;

/// <summary>Hands the items that transactions add to one writer: each item once, in commit order, in batches.</summary>
/// <remarks>
/// Use it for a side effect whose order matters, such as a log or a database. A batch is everything that has been added
/// since the last one, so it never splits a transaction. Transactions that add to one outbox conflict with each other,
/// which is what puts them in order, so add last.
/// </remarks>
/// <typeparam name="T">The type of the items.</typeparam>
[DebuggerDisplay("{DebuggerText,nq}")]
public sealed partial class TOutbox<T>
{
    private readonly TVar<Entry> _last = new(new(default!, 0, null));
    private readonly TVar<Stage> _stage = new(new(0, 0, new(true), new(false)));

    // The two above imply it. A crowd that waits for room reads only this, so the traffic does not wake it.
    private readonly TVar<bool> _isFull = new(false);
    private readonly TVar<bool> _isCompleted = new(false);
    private readonly TVar<Exception?> _failure = new(null);
    private int _writers;

    /// <summary>Makes an empty outbox.</summary>
    /// <param name="capacity">The most items that may be committed and not yet written. The batch being written counts.</param>
    /// <exception cref="ArgumentOutOfRangeException">The capacity is below 1.</exception>
    public TOutbox(int capacity)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(capacity, 1);
        Capacity = capacity;
    }

    /// <inheritdoc cref="TQueue{T}.Name"/>
    public string? Name
    {
        get;
        init
        {
            field = value;
            _last = _last.Named(Names.Part(value, "last"));
            _stage = new(_stage.Value with { NextBatch = NewBatch() }) { Name = Names.Part(value, "writer") };
            _isFull = _isFull.Named(Names.Part(value, "full"));
            _isCompleted = _isCompleted.Named(Names.Part(value, "completion"));
            _failure = _failure.Named(Names.Part(value, "failure"));
        }
    }

    /// <summary>The most items that may be committed and not yet written.</summary>
    public int Capacity { get; }

    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    internal string DebuggerText => $"Added = {_last.Value.Place}, Written = {_stage.Value.Written}";

    /// <summary>Adds an item, waiting while the outbox is full.</summary>
    /// <param name="tx">The transaction.</param>
    /// <param name="item">The item.</param>
    /// <returns>Its place in commit order. Places count from 1, with no gaps.</returns>
    /// <exception cref="ChannelClosedException">The outbox has been completed, or its writer has failed or been stopped.</exception>
    /// <exception cref="InvalidOperationException">This one transaction adds more items than the capacity.</exception>
    public long Add(Tx tx, T item)
    {
        ThrowIfFailed(tx);
        if (_isCompleted.Read(tx))
        {
            throw new ChannelClosedException("The outbox has been completed, so no further item can be added.");
        }

        if (_isFull.Read(tx))
        {
            ThrowIfFilledAlone(tx);
            tx.Retry();
        }

        var previous = _last.Read(tx);
        var place = previous.Place + 1;
        _last.Write(tx, new(item, place, previous));
        if (place - _stage.Read(tx).Written == Capacity)
        {
            _isFull.Write(tx, true);
        }

        return place;
    }

    /// <summary>Returns the place of the last item added, or 0. Wait for it before you show anyone what the transaction has read.</summary>
    /// <param name="tx">The transaction.</param>
    public long LastPlace(Tx tx) => _last.Read(tx).Place;

    /// <summary>Refuses all further items. <see cref="RunAsync"/> writes those that are left, and ends. Calling it again does nothing.</summary>
    /// <param name="tx">The transaction.</param>
    public void Complete(Tx tx) => _isCompleted.Write(tx, true);

    /// <summary>Writes batches on the thread pool, one at a time, until the outbox is completed and empty.</summary>
    /// <remarks>
    /// If it ends any other way, the task has the cause, every wait for an unwritten item throws, and so does every later
    /// <see cref="Add"/>. A batch that failed is not offered again: to survive a passing fault, retry inside <paramref name="write"/>.
    /// </remarks>
    /// <param name="write">Writes one batch, which is never empty and is its to keep. The batch counts as written when the task succeeds.</param>
    /// <param name="cancellationToken">Stops the writer without writing what is left. To stop in good order, use <see cref="Complete"/>.</param>
    /// <exception cref="InvalidOperationException">It has been called before.</exception>
    /// <exception cref="NestedAtomicallyException">It was called inside a transaction.</exception>
    public Task RunAsync(Func<IReadOnlyList<T>, CancellationToken, Task> write, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(write);
        if (Atomic.IsInTransaction)
        {
            throw new NestedAtomicallyException();
        }

        if (Interlocked.Exchange(ref _writers, 1) != 0)
        {
            throw new InvalidOperationException("An outbox has one writer, and RunAsync has been called already. To start again, make a new outbox.");
        }

        // On the caller's thread, a write that completes at once could keep the caller for as long as items come.
        // The mask keeps a kill from falling between a write and the news of how it went.
        return Task.Run(() => Masking.UninterruptibleMaskAsync(restore => WriteAllAsync(write, restore, cancellationToken)), CancellationToken.None);
    }

    /// <summary>Waits until the item at this place, and so every item before it, has been written.</summary>
    /// <param name="place">What <see cref="Add"/> or <see cref="LastPlace"/> returned in a transaction that committed.</param>
    /// <param name="cancellationToken">Ends the wait. The item is still written.</param>
    /// <exception cref="ChannelClosedException">The writer failed or was stopped first. The inner exception is the cause.</exception>
    /// <exception cref="ArgumentOutOfRangeException">No committed item has this place.</exception>
    /// <exception cref="NestedAtomicallyException">It was called inside a transaction.</exception>
    public ValueTask WaitUntilWrittenAsync(long place, CancellationToken cancellationToken = default)
    {
        if (!Atomic.IsInTransaction && (place < 0 || place > _last.Value.Place))
        {
            throw new ArgumentOutOfRangeException(nameof(place), place, "No item has this place. Pass what Add returned in the attempt that committed.");
        }

        // An item never changes batch, so this need not be a read. The wait is then woken once, by its own batch or by a failure.
        var stage = _stage.Value;
        var isWritten = place <= stage.Written ? null : place <= stage.Taken ? stage.LastBatch : stage.NextBatch;
        return Atomic.RunAsync(
            (Outbox: this, IsWritten: isWritten),
            static (tx, wait) =>
            {
                if (wait.IsWritten?.Read(tx) == false)
                {
                    wait.Outbox.ThrowIfFailed(tx);
                    tx.RetryOnReturn();
                }
            },
            cancellationToken);
    }

    private static T[] ItemsUpTo(Entry last, long count)
    {
        var items = new T[count];
        for (var entry = last; entry.Previous is { } previous; entry = previous)
        {
            items[--count] = entry.Item;
        }

        return items;
    }

    private async Task WriteAllAsync(Func<IReadOnlyList<T>, CancellationToken, Task> write, Restore restore, CancellationToken cancellationToken)
    {
        try
        {
            while (await restore.RunAsync(() => WriteNextAsync(write, cancellationToken)).ConfigureAwait(false))
            {
                await Atomic.RunAsync(MarkWritten, CancellationToken.None).ConfigureAwait(false);
            }
        }
        catch (Exception exception)
        {
            await Atomic.RunAsync(tx => _failure.Write(tx, exception), CancellationToken.None).ConfigureAwait(false);
            throw;
        }
    }

    /// <summary>Returns false if no batch is left.</summary>
    private async Task<bool> WriteNextAsync(Func<IReadOnlyList<T>, CancellationToken, Task> write, CancellationToken cancellationToken)
    {
        var (last, count) = await Atomic.RunAsync(Take, cancellationToken).ConfigureAwait(false);
        if (count > 0)
        {
            await (write(ItemsUpTo(last, count), cancellationToken) ?? throw new InvalidOperationException("The outbox's write returned null instead of a task."))
                .ConfigureAwait(false);
        }

        return count > 0;
    }

    // It takes constant time however many items there are, so a steady stream of additions seldom gets in its way.
    private (Entry Last, long Count) Take(Tx tx)
    {
        var (last, stage) = (_last.Read(tx), _stage.Read(tx));
        if (last.Place > stage.Taken)
        {
            _last.Write(tx, new(default!, last.Place, null));
            _stage.Write(tx, stage with { Taken = last.Place, LastBatch = stage.NextBatch, NextBatch = NewBatch() });
        }
        else if (!_isCompleted.Read(tx))
        {
            tx.RetryOnReturn();
        }

        return (last, last.Place - stage.Taken);
    }

    private void MarkWritten(Tx tx)
    {
        var stage = _stage.Read(tx);
        _stage.Write(tx, stage with { Written = stage.Taken });
        stage.LastBatch.Write(tx, true);
        if (_isFull.Read(tx))
        {
            _isFull.Write(tx, false);
        }
    }

    private TVar<bool> NewBatch() => new(false) { Name = Names.Part(Name, "batch") };

    // Each caller gets an exception of its own, and never a cancellation that it could take for its own token's.
    private void ThrowIfFailed(Tx tx)
    {
        if (_failure.Read(tx) is { } cause)
        {
            throw new ChannelClosedException($"The outbox's writer has stopped, so nothing more will be written: {cause.Message}", cause);
        }
    }

    // Places beyond the committed one are the transaction's own. A commit meanwhile only makes them seem fewer, and then it runs again.
    private void ThrowIfFilledAlone(Tx tx)
    {
        if (!_isFull.Value && LastPlace(tx) - _last.Value.Place >= Capacity)
        {
            throw new InvalidOperationException(
                $"This transaction adds more than {Capacity} items, which is the outbox's capacity, so it would wait for ever. Raise the capacity, or add fewer.");
        }
    }

    /// <summary>An item and those before it, back to an entry with no item, which marks how far the writer has taken.</summary>
    private sealed class Entry(T item, long place, Entry? previous)
    {
        public T Item => item;

        public long Place => place;

        public Entry? Previous => previous;
    }

    /// <summary>How far the writer has got.</summary>
    /// <param name="Written">The last place that has been written.</param>
    /// <param name="Taken">The last place that has been given to the writer.</param>
    /// <param name="LastBatch">Turns true when the batch that ends at <paramref name="Taken"/> is written.</param>
    /// <param name="NextBatch">Turns true when the batch after it is.</param>
    private sealed record Stage(long Written, long Taken, TVar<bool> LastBatch, TVar<bool> NextBatch);
}
