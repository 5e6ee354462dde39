using System.Diagnostics;
using System.Diagnostics.CodeAnalysis;
using System.Threading.Channels;

namespace Stm;

// The queue as a channel. Its callers know nothing of fibers or of hopeless waits, so a call that never waits is no safe
// point, and an abandoned wait is collected quietly.
public sealed partial class TQueue<T>
{
    /// <summary>The queue as a channel's reader. Each call is a transaction of its own, so none can be made inside another.</summary>
    /// <remarks>Calls of <c>ReadAsync</c> are served in the order that they came, and before any transaction that waits.</remarks>
    public ChannelReader<T> Reader => field ?? KeepFirst(ref field, new QueueReader(this));

    /// <summary>The queue as a channel's writer. Each call is a transaction of its own, so none can be made inside another.</summary>
    /// <remarks>Items of <c>WriteAsync</c> enter in the order that they came, each in the commit that makes room for it.</remarks>
    public ChannelWriter<T> Writer => field ?? KeepFirst(ref field, new QueueWriter(this));

    private TaskCompletionSource Finished => field ?? KeepFirst(ref field, new(TaskCreationOptions.RunContinuationsAsynchronously));

    private static TPart KeepFirst<TPart>(ref TPart? location, TPart part)
        where TPart : class => Interlocked.CompareExchange(ref location, part, null) ?? part;

    private static TResult RunAtOnce<TState, TResult>(TState state, Func<Tx, TState, TResult> body) =>
        Runner.Run(Body.Of(state, body), RunMode.NoSafePoint, default);

    private ValueTask<bool> WaitAsync(Func<Tx, TQueue<T>, bool> body, CancellationToken cancellationToken) =>
        Runner.RunAsync(Body.Of(this, body), RunMode.Await | RunMode.Quiet, cancellationToken);

    // A parked read shows that the queue is open and empty, so the item need not pass through it.
    private bool TryWrite(Tx tx, T item) => _reads.TryHandOver(tx, item) || TryEnqueue(tx, item);

    private bool WaitToRead(Tx tx)
    {
        var closure = _closure.Read(tx);
        return !IsEmpty(tx) || (closure?.Refuse() ?? WaitOnReturn(tx));
    }

    private bool WaitToWrite(Tx tx) => _closure.Read(tx)?.Refuse() ?? (_fullMode != BoundedChannelFullMode.Wait || _items.HasRoom(tx) || WaitOnReturn(tx));

    private abstract class ParkedMoves(TQueue<T> queue) : ParkedCalls<T>(queue.Name)
    {
        protected TQueue<T> Queue => queue;

        protected override Closure? ClosureOf(Tx tx) => queue._closure.Read(tx);

        protected override void Fence(Tx tx) => queue._items.Fence(tx);
    }

    private sealed class ParkedReads(TQueue<T> queue) : ParkedMoves(queue)
    {
        protected override bool TryServe(Tx tx, ref T value) => Queue.TryDequeue(tx, out value!);
    }

    private sealed class ParkedWrites(TQueue<T> queue) : ParkedMoves(queue)
    {
        protected override bool TryServe(Tx tx, ref T value) => Queue.TryEnqueue(tx, value);
    }

    [DebuggerDisplay("{_queue.DebuggerText,nq}")]
    private sealed class QueueReader(TQueue<T> queue) : ChannelReader<T>
    {
        private readonly TQueue<T> _queue = queue;

        public override Task Completion => _queue.Finished.Task;

        public override bool CanCount => true;

        public override bool CanPeek => true;

        public override int Count => RunAtOnce(_queue, static (tx, queue) => queue.Count(tx));

        public override bool TryRead([MaybeNullWhen(false)] out T item)
        {
            (var found, item) = RunAtOnce(_queue, static (tx, queue) => (queue.TryDequeue(tx, out var first), first!));
            return found;
        }

        public override bool TryPeek([MaybeNullWhen(false)] out T item)
        {
            (var found, item) = RunAtOnce(_queue, static (tx, queue) => (queue.TryPeek(tx, out var first), first!));
            return found;
        }

        public override ValueTask<T> ReadAsync(CancellationToken cancellationToken = default) =>
            _queue._reads.CallAsync(default!, cancellationToken);

        public override ValueTask<bool> WaitToReadAsync(CancellationToken cancellationToken = default) =>
            _queue.WaitAsync(static (tx, queue) => queue.WaitToRead(tx), cancellationToken);
    }

    [DebuggerDisplay("{_queue.DebuggerText,nq}")]
    private sealed class QueueWriter(TQueue<T> queue) : ChannelWriter<T>
    {
        private readonly TQueue<T> _queue = queue;

        public override bool TryComplete(Exception? error = null) =>
            RunAtOnce((Queue: _queue, Error: error), static (tx, call) => call.Queue.TryComplete(tx, call.Error));

        public override bool TryWrite(T item) =>
            RunAtOnce((Queue: _queue, Item: item), static (tx, call) => call.Queue.TryWrite(tx, call.Item));

        public override ValueTask WriteAsync(T item, CancellationToken cancellationToken = default) =>
            _queue._writes?.CallAsync(item, cancellationToken).WithoutResult() ??
            Atomic.RunAsync((Queue: _queue, Item: item), static (tx, call) => call.Queue.Enqueue(tx, call.Item), cancellationToken);

        public override ValueTask<bool> WaitToWriteAsync(CancellationToken cancellationToken = default) =>
            _queue.WaitAsync(static (tx, queue) => queue.WaitToWrite(tx), cancellationToken);
    }
}
