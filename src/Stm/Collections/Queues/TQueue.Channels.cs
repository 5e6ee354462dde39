using System.Diagnostics;
using System.Diagnostics.CodeAnalysis;
using System.Threading.Channels;

namespace Stm;

// The queue as a channel. Every call is one transaction, and every wait is a RetryOnReturn.
public sealed partial class TQueue<T>
{
    /// <summary>The queue as a channel's reader. Each call is a transaction of its own, so none can be made inside another.</summary>
    public ChannelReader<T> Reader => field ?? KeepFirst(ref field, new QueueReader(this));

    /// <summary>The queue as a channel's writer. Each call is a transaction of its own, so none can be made inside another.</summary>
    public ChannelWriter<T> Writer => field ?? KeepFirst(ref field, new QueueWriter(this));

    private TaskCompletionSource Finished => field ?? KeepFirst(ref field, new(TaskCreationOptions.RunContinuationsAsynchronously));

    private static TPart KeepFirst<TPart>(ref TPart? location, TPart part)
        where TPart : class => Interlocked.CompareExchange(ref location, part, null) ?? part;

    private T Read(Tx tx)
    {
        var closure = _closure.Read(tx);
        if (!TryTake(tx, closure, out var item))
        {
            closure?.Throw();
            tx.RetryOnReturn();
        }

        return item!;
    }

    private void Write(Tx tx, T item)
    {
        _closure.Read(tx)?.Throw();
        OrWait(tx, _items.TryAddLast(tx, item));
    }

    private bool WaitToRead(Tx tx)
    {
        var closure = _closure.Read(tx);
        return !IsEmpty(tx) || (closure?.Refuse() ?? OrWait(tx, false));
    }

    private bool WaitToWrite(Tx tx) => _closure.Read(tx)?.Refuse() ?? OrWait(tx, _items.HasRoom(tx));

    [DebuggerDisplay("{_queue.DebuggerText,nq}")]
    private sealed class QueueReader(TQueue<T> queue) : ChannelReader<T>
    {
        private readonly TQueue<T> _queue = queue;

        public override Task Completion => _queue.Finished.Task;

        public override bool CanCount => true;

        public override bool CanPeek => true;

        public override int Count => Atomic.Run(_queue, static (tx, queue) => queue.Count(tx));

        public override bool TryRead([MaybeNullWhen(false)] out T item)
        {
            (var found, item) = Atomic.Run(_queue, static (tx, queue) => (queue.TryDequeue(tx, out var first), first!));
            return found;
        }

        public override bool TryPeek([MaybeNullWhen(false)] out T item)
        {
            (var found, item) = Atomic.Run(_queue, static (tx, queue) => (queue.TryPeek(tx, out var first), first!));
            return found;
        }

        public override ValueTask<T> ReadAsync(CancellationToken cancellationToken = default) =>
            Atomic.RunAsync(_queue, static (tx, queue) => queue.Read(tx), cancellationToken);

        public override ValueTask<bool> WaitToReadAsync(CancellationToken cancellationToken = default) =>
            Atomic.RunAsync(_queue, static (tx, queue) => queue.WaitToRead(tx), cancellationToken);
    }

    [DebuggerDisplay("{_queue.DebuggerText,nq}")]
    private sealed class QueueWriter(TQueue<T> queue) : ChannelWriter<T>
    {
        private readonly TQueue<T> _queue = queue;

        public override bool TryComplete(Exception? error = null) =>
            Atomic.Run((Queue: _queue, Error: error), static (tx, call) => call.Queue.TryComplete(tx, call.Error));

        public override bool TryWrite(T item) =>
            Atomic.Run((Queue: _queue, Item: item), static (tx, call) => call.Queue.TryEnqueue(tx, call.Item));

        public override ValueTask WriteAsync(T item, CancellationToken cancellationToken = default) =>
            Atomic.RunAsync((Queue: _queue, Item: item), static (tx, call) => call.Queue.Write(tx, call.Item), cancellationToken);

        public override ValueTask<bool> WaitToWriteAsync(CancellationToken cancellationToken = default) =>
            Atomic.RunAsync(_queue, static (tx, queue) => queue.WaitToWrite(tx), cancellationToken);
    }
}
