using System.Threading.Channels;

namespace Stm.Bench;

/// <summary>Idle workers on a queue, to which items come one at a time.</summary>
internal static class Pools
{
    private const int Workers = 100;
    private const string Baseline = "Channel", ByReader = "Stm, Reader", ByDequeue = "Stm, RunAsync(Dequeue)";

    public static Workload Timed() => new(
        "pool",
        "one item for 100 idle workers, sent once the last one's taker waits again and the thread pool has nothing queued.",
        [
            new Managed(Baseline, () =>
            {
                var channel = Channel.CreateUnbounded<int>();
                return new PoolJob(item => channel.Writer.TryWrite(item)).Start(Workers, () => channel.Reader.ReadAsync());
            }),
            new Managed(ByReader, () =>
            {
                var queue = new TQueue<int>();
                return new PoolJob(item => queue.Writer.TryWrite(item)).Start(Workers, () => queue.Reader.ReadAsync());
            }),
            new Managed(ByDequeue, () =>
            {
                var queue = new TQueue<int>();
                return new PoolJob(item => Atomic.Run(item, queue.Enqueue)).Start(Workers, () => Atomic.RunAsync(queue.Dequeue));
            }),
        ])
    {
        Targets = [new RatioTarget(ByReader, [Baseline], Must: 4, Aim: 1), new RatioTarget(ByDequeue, [Baseline], Must: 10, Aim: 3)],
    };

    public static Job Counting(int workers)
    {
        var queue = new TQueue<int>();
        return Counting(workers, item => Atomic.Run(item, queue.Enqueue), queue.Dequeue);
    }

    public static Job CountingOnEither(int workers)
    {
        TQueue<int>[] queues = [new(), new()];
        return Counting(workers, item => Atomic.Run(item, queues[item % 2].Enqueue), tx => tx.OrElse(queues[0].Dequeue, queues[1].Dequeue));
    }

    private static PoolJob Counting(int workers, Action<int> put, Func<Tx, int> take)
    {
        var job = new PoolJob(put);
        return job.Start(workers, () => Atomic.RunAsync(tx =>
        {
            job.CountAttempt();
            return take(tx);
        }));
    }

    /// <summary>The workers outlive the rounds. Items are numbered, so one that is lost or taken twice shows.</summary>
    private sealed class PoolJob(Action<int> put) : CrowdJob(turnsPerOperation: 1)
    {
        private int _sent;
        private int _taken;
        private int _lastTaken;

        public PoolJob Start(int workers, Func<ValueTask<int>> take)
        {
            for (var i = 0; i < workers; i++)
            {
                _ = WorkAsync(take);
            }

            return this;
        }

        // From outside the thread pool, each item would wake one of its threads, and that cost would hide the queue's own.
        protected override int Serve(int operations) => Task.Run(async () =>
        {
            var right = 0;
            for (var i = 0; i < operations; i++)
            {
                put(++_sent);
                while (Volatile.Read(ref _taken) < _sent || ThreadPool.PendingWorkItemCount > 0)
                {
                    await Task.Yield();
                }

                right += (_taken, _lastTaken) == (_sent, _sent) ? 1 : 0;
            }

            return right;
        }).Result;

        private async Task WorkAsync(Func<ValueTask<int>> take)
        {
            var item = await take();
            while (true)
            {
                // It waits again before it reports, or it could take the next item without anybody being woken.
                var next = take();
                _lastTaken = item;
                Interlocked.Increment(ref _taken);
                item = await next;
            }
        }
    }
}
