using System.Threading.Channels;

namespace Stm.Collections.Tests;

public class TQueueTests
{
    [Theory]
    [InlineData(null)]
    [InlineData(4)]
    [InlineData(Queues.Large)]
    [Trait("Row", "stm.tqueue.order-unget-flush")]
    public void Queue_WithARequeue_GivesThatItemFirst(int? capacity)
    {
        var queue = Queues.Of(capacity, 1, 2, 3);

        Assert.Equal(1, Now.Get(queue.Dequeue));
        Now.Do(tx => queue.Enqueue(tx, 4));
        Now.Do(tx => queue.Requeue(tx, 9));
        Assert.Equal(9, Now.Get(queue.Peek));
        Assert.Equal([9, 2, 3, 4], Now.Get(tx => queue.Drain(tx)));
        Assert.Empty(Now.Get(tx => queue.Drain(tx)));
        Now.WouldWait(tx => queue.Dequeue(tx));
        Now.WouldWait(tx => queue.Peek(tx));
        Assert.False(Now.Get(tx => queue.TryDequeue(tx, out _)));
        Assert.False(Now.Get(tx => queue.TryPeek(tx, out _)));
        Assert.True(Now.Get(queue.IsEmpty));
    }

    [Fact]
    [Trait("Row", "stm.tbqueue.capacity-and-unget")]
    public void BoundedQueue_Full_MakesEnqueueAndRequeueWait()
    {
        var queue = Queues.Of(2, 1, 2);

        Assert.True(Now.Get(queue.IsFull));
        Assert.Equal(2, Now.Get(queue.Count));
        Now.WouldWait(tx => queue.Enqueue(tx, 3));
        Now.WouldWait(tx => queue.Requeue(tx, 8));
        Assert.Equal(1, Now.Get(queue.Dequeue));
        Now.Do(tx => queue.Requeue(tx, 9));
        Assert.True(Now.Get(queue.IsFull));
        Assert.Equal([9, 2], Now.Get(tx => queue.Drain(tx)));
    }

    [Fact]
    [Trait("Row", "stm.tbqueue.flush-wakes-writer")]
    public async Task Drain_WithAParkedProducer_WakesIt()
    {
        var queue = Queues.Of(2, 1, 2);
        var producer = Now.Parked(tx => queue.Enqueue(tx, 3));

        Assert.Equal([1, 2], Now.Get(tx => queue.Drain(tx)));
        await producer;

        Assert.Equal(1, Now.Get(queue.Count));
        Now.Do(tx => queue.Enqueue(tx, 4));
        Now.WouldWait(tx => queue.Enqueue(tx, 5));
        Assert.Equal([3, 4], Now.Get(tx => queue.Drain(tx)));
    }

    [Theory]
    [InlineData(3)]
    [InlineData(Queues.Large)]
    [Trait("Row", "R18")]
    public void Drain_Repeated_LeavesRoomForExactlyTheCapacity(int capacity)
    {
        var queue = Queues.Of(capacity, 1, 2);

        Assert.Equal((2, 0), Now.Get(tx => (queue.Drain(tx).Length, queue.Count(tx))));
        for (var round = 0; round < 3; round++)
        {
            Assert.Equal(capacity, Enumerable.Range(0, capacity + 2).Count(queue.Writer.TryWrite));
            Assert.Equal(Enumerable.Range(0, capacity), Now.Get(tx => queue.Drain(tx)));
            Assert.Equal(0, Now.Get(queue.Count));
        }
    }

    [Fact]
    [Trait("Row", "R14")]
    public async Task Dequeue_BehindAMillionItems_NeverConflictsWithTheProducer()
    {
        const int Backlog = 1_000_000, Batch = 100;
        var queue = new TQueue<int>();
        var sent = 0;
        while (sent < Backlog)
        {
            SendBatch();
        }

        Assert.False(Overlap.Conflicts(tx => Assert.Equal(0, queue.Peek(tx)), SendBatch));
        var producer = Patience.OnThread(() =>
        {
            for (var i = 0; i < 200; i++)
            {
                SendBatch();
                Thread.Yield();
            }
        });

        var attempts = 0;
        for (var first = 0; first < Backlog; first += Batch)
        {
            var items = Now.Get(tx =>
            {
                attempts++;
                return queue.Drain(tx, Batch);
            });
            Assert.True(items.SequenceEqual(Enumerable.Range(first, Batch)));
        }

        await producer;
        Assert.Equal(Backlog / Batch, attempts);

        void SendBatch()
        {
            Now.Do(tx =>
            {
                for (var i = 0; i < Batch; i++)
                {
                    queue.Enqueue(tx, sent + i);
                }
            });
            sent += Batch;
        }
    }

    [Theory]
    [InlineData(null)]
    [InlineData(2)]
    public void Queue_Completed_RefusesItemsAndGivesUpTheRest(int? capacity)
    {
        var queue = Queues.Of(capacity, 1);
        var error = new AException();

        Now.Do(tx => queue.Complete(tx, error));

        Assert.Equal((true, false), Now.Get(tx => (queue.IsAddingCompleted(tx), queue.IsCompleted(tx))));
        Assert.False(Now.Get(tx => queue.TryEnqueue(tx, 2) || queue.TryRequeue(tx, 2) || queue.TryEnqueueOrWait(tx, 2) || queue.TryComplete(tx)));
        Assert.Equal(1, Now.Get(queue.Dequeue));
        Assert.True(Now.Get(queue.IsCompleted));
        Assert.False(Now.Get(tx => queue.TryDequeue(tx, out _) || queue.TryPeek(tx, out _) || queue.TryDequeueOrWait(tx, out _)));
        Action<Tx>[] refused = [tx => queue.Enqueue(tx, 2), tx => queue.Requeue(tx, 2), tx => queue.Dequeue(tx), tx => queue.Peek(tx)];
        Assert.All(refused, call => Assert.Same(error, Assert.Throws<ChannelClosedException>(() => Now.Do(call)).InnerException));
        Assert.Throws<ChannelClosedException>(() => Now.Do(queue.Complete));
    }

    [Fact]
    public void Completion_InADiscardedBranchOrAttempt_DoesNotEnd()
    {
        var queue = Queues.Of(null, 1);
        var empty = new TQueue<int>();
        Now.Do(queue.Complete);

        Now.Do(tx => tx.OrElse(FinishBothAndRetry, _ => { }));
        Now.WouldWait(FinishBothAndRetry);
        Assert.False(queue.Reader.Completion.IsCompleted || empty.Reader.Completion.IsCompleted);

        Now.Do(tx => queue.Drain(tx));
        Assert.True(queue.Reader.Completion.IsCompletedSuccessfully);

        void FinishBothAndRetry(Tx tx)
        {
            queue.Dequeue(tx);
            empty.Complete(tx);
            tx.Retry();
        }
    }

    [Fact]
    public async Task OrWaitForms_WhereTheyCannotProceed_Wait()
    {
        var queue = new TQueue<int>(1);

        var consumer = Now.Parked(tx => (queue.TryDequeueOrWait(tx, out var item), item));
        Assert.True(Now.Get(tx => queue.TryEnqueueOrWait(tx, 1)));
        Assert.Equal((true, 1), await consumer);

        Now.Do(tx => queue.Enqueue(tx, 2));
        var producer = Now.Parked(tx => queue.TryEnqueueOrWait(tx, 3));
        Now.Do(queue.Complete);
        Assert.False(await producer);
    }

    [Fact]
    public async Task Queues_FedThroughWriters_CanBeTakenFromTogether()
    {
        TQueue<int> left = new(1), right = new();
        var pair = Now.Parked(tx => (left.Dequeue(tx), right.Dequeue(tx)));

        await left.Writer.WriteAsync(1).Bounded();
        Assert.Equal(1, left.Reader.Count);
        await right.Writer.WriteAsync(2).Bounded();

        Assert.Equal((1, 2), await pair);
    }

    [Fact]
    public void ChannelWaits_AsTheyPark_ThrowNothingInternally()
    {
        TQueue<int> empty = new(1), full = Queues.Of(1, 0);
        Task[] waits = [];

        var thrown = Thrown.During(() => waits =
        [
            empty.Reader.ReadAsync().AsTask(),
            empty.Reader.WaitToReadAsync().AsTask(),
            full.Writer.WriteAsync(1).AsTask(),
            full.Writer.WaitToWriteAsync().AsTask(),
            Atomic.RunAsync(tx => empty.TryDequeueOrWait(tx, out _)).AsTask(),
            Atomic.RunAsync(tx => full.TryEnqueueOrWait(tx, 1)).AsTask(),
        ]);

        Assert.DoesNotContain(waits, wait => wait.IsCompleted);
        Assert.Equal((0, 1), (thrown, Thrown.During(() => Now.WouldWait(tx => empty.Dequeue(tx)))));
    }

    [Fact]
    [Trait("Row", "R25")]
    public async Task Reads_CancelledAtRandom_LoseAndRepeatNoItem()
    {
        const int Items = 20_000;
        var queue = new TQueue<int>(4);
        CancellationTokenSource[] sources = [new(), new()];
        var consumers = Enumerable.Range(0, 2).Select(i => Task.Run(() => Consume(i))).ToArray();

        var random = new Random(25);
        for (var item = 0; item < Items; item++)
        {
            await queue.Writer.WriteAsync(item).Bounded();
            if (random.Next(10) == 0)
            {
                Interlocked.Exchange(ref sources[random.Next(2)], new()).Cancel();
            }
        }

        queue.Writer.Complete();
        Assert.Equal(Enumerable.Range(0, Items), (await Task.WhenAll(consumers).Bounded()).SelectMany(items => items).Order());

        async Task<List<int>> Consume(int consumer)
        {
            List<int> items = [];
            while (true)
            {
                try
                {
                    items.Add(await queue.Reader.ReadAsync(Volatile.Read(ref sources[consumer]).Token));
                }
                catch (OperationCanceledException)
                {
                    // Try again with the next token.
                }
                catch (ChannelClosedException)
                {
                    return items;
                }
            }
        }
    }
}
