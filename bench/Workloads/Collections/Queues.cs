using System.Threading.Channels;

namespace Stm.Bench;

/// <summary>The queue workloads. The answer is the number of items that arrived in order.</summary>
internal static class Queues
{
    private const string Baseline = "Channel", AsChannel = "Stm, Reader and Writer", Transactions = "Stm, RunAsync";

    public static IEnumerable<Workload> All() =>
        from capacity in (int[])[1, 64]
        select new Workload(
            $"queue-{capacity}",
            "one item from a producer to a consumer, at that capacity. RunAsync and Run wait with RetryOnReturn.",
            [
                new Managed(Baseline, () => new ChannelJob(Bounded(capacity))),
                new Managed(AsChannel, () => new ChannelJob(Ends(new(capacity)))),
                new Managed(Transactions, () => new ReturningJob(new(capacity))),
                new Managed("Stm, Enqueue and Dequeue", () => new WaitingJob(new(capacity))),
                new Managed("Stm, Run on two threads", () => new BlockingJob(new(capacity))),
                new External($"{Names.Ghc}, a core each", Peer.Ghc, $"queue-{capacity}", Threads: 2),
            ])
        {
            Threads = 2,
            Targets = [new RatioTarget(AsChannel, [Baseline], Must: 2, Aim: 1), new RatioTarget(Transactions, [Baseline], Must: 2, Aim: 1)],
        };

    private static (ChannelWriter<int>, ChannelReader<int>) Ends(TQueue<int> queue) => (queue.Writer, queue.Reader);

    private static (ChannelWriter<int>, ChannelReader<int>) Bounded(int capacity)
    {
        var channel = Channel.CreateBounded<int>(capacity);
        return (channel.Writer, channel.Reader);
    }

    private static void Put(Tx tx, TQueue<int> queue, int item)
    {
        if (!queue.TryEnqueue(tx, item))
        {
            tx.RetryOnReturn();
        }
    }

    private static int Take(Tx tx, TQueue<int> queue)
    {
        if (!queue.TryDequeue(tx, out var item))
        {
            tx.RetryOnReturn();
        }

        return item;
    }

    /// <summary>A producer and a consumer on the thread pool.</summary>
    private abstract class TasksJob : Job
    {
        private long _inOrder;

        public override void Run(int operations) => Task.WaitAll(Task.Run(() => ProduceAsync(operations)), Task.Run(() => ConsumeAsync(operations)));

        public override long Answer() => _inOrder;

        protected abstract ValueTask PutAsync(int item);

        protected abstract ValueTask<int> TakeAsync();

        private async Task ProduceAsync(int count)
        {
            for (var item = 1; item <= count; item++)
            {
                await PutAsync(item);
            }
        }

        private async Task ConsumeAsync(int count)
        {
            long inOrder = 0;
            for (var expected = 1; expected <= count; expected++)
            {
                inOrder += await TakeAsync() == expected ? 1 : 0;
            }

            _inOrder = inOrder;
        }
    }

    private sealed class ChannelJob((ChannelWriter<int> Writer, ChannelReader<int> Reader) ends) : TasksJob
    {
        protected override ValueTask PutAsync(int item) => ends.Writer.WriteAsync(item);

        protected override ValueTask<int> TakeAsync() => ends.Reader.ReadAsync();
    }

    private sealed class ReturningJob(TQueue<int> queue) : TasksJob
    {
        protected override ValueTask PutAsync(int item) => Atomic.RunAsync((queue, item), static (tx, state) => Put(tx, state.queue, state.item));

        protected override ValueTask<int> TakeAsync() => Atomic.RunAsync(queue, static (tx, queue) => Take(tx, queue));
    }

    private sealed class WaitingJob(TQueue<int> queue) : TasksJob
    {
        protected override ValueTask PutAsync(int item) => Atomic.RunAsync(tx => queue.Enqueue(tx, item));

        protected override ValueTask<int> TakeAsync() => Atomic.RunAsync(tx => queue.Dequeue(tx));
    }

    private sealed class BlockingJob : Job
    {
        private readonly TQueue<int> _queue;
        private readonly Team _team;
        private int _count;
        private long _inOrder;

        public BlockingJob(TQueue<int> queue)
        {
            _queue = queue;
            _team = new(Consume, Produce);
        }

        public override void Run(int operations)
        {
            _count = operations;
            _team.Run();
        }

        public override long Answer() => _inOrder;

        private void Produce()
        {
            for (var item = 1; item <= _count; item++)
            {
                Atomic.Run((Queue: _queue, Item: item), static (tx, state) => Put(tx, state.Queue, state.Item));
            }
        }

        private void Consume()
        {
            long inOrder = 0;
            for (var expected = 1; expected <= _count; expected++)
            {
                inOrder += Atomic.Run(_queue, static (tx, queue) => Take(tx, queue)) == expected ? 1 : 0;
            }

            _inOrder = inOrder;
        }
    }
}
