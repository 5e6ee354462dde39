using System.Runtime.CompilerServices;

namespace Stm.Collections.Tests;

[Collection(nameof(Alone))]
public class MemoryTests
{
    private const long Flat = 500_000;

    [Fact]
    [Trait("Row", "R20")]
    public void Broadcast_WithNoSubscriberOrADroppedOne_KeepsNothing()
    {
        var news = new TBroadcastChan<object>();
        var unheard = Sent(item => Now.Do(tx => news.Write(tx, item)));
        Garbage.CollectUntil(() => !unheard.Any(item => item.IsAlive));

        var subscriber = new StrongBox<TChan<object>?>();
        Garbage.Track(() => subscriber.Value = Now.Get(news.Subscribe));
        var unread = Sent(item => Now.Do(tx => news.Write(tx, item)));
        Garbage.Collect();
        Assert.All(unread, item => Assert.True(item.IsAlive));

        subscriber.Value = null;
        Garbage.CollectUntil(() => !unread.Any(item => item.IsAlive));
        GC.KeepAlive(news);
    }

    [Fact]
    public void Collections_AfterARemoval_KeepNoItem()
    {
        TQueue<object>[] queues = [new(), new(4), new(Queues.Large)];
        var (chan, box, heap) = (new TChan<object>(), new TMVar<object>(), new TPriorityQueue<object, int>());
        var (map, set) = (new TMap<object, object>(), new TSet<object>());

        var items = Sent(item =>
        {
            Now.Do(tx =>
            {
                foreach (var queue in queues)
                {
                    queue.Enqueue(tx, item);
                }

                chan.Write(tx, item);
                box.Put(tx, item);
                heap.Enqueue(tx, item, 0);
                map.Add(tx, item, item);
                set.Add(tx, item);
            });
            Now.Do(tx =>
            {
                foreach (var queue in queues)
                {
                    queue.Dequeue(tx);
                }

                _ = (chan.Read(tx), box.Take(tx), heap.Dequeue(tx), map.Take(tx, item), set.Remove(tx, item));
            });
        });

        Garbage.CollectUntil(() => !items.Any(item => item.IsAlive));
        GC.KeepAlive((queues, chan, box, heap, map, set));
    }

    [Fact]
    public void Map_MissesAndAbortedAdditions_KeepNothing()
    {
        var map = new TMap<object, int>();

        var keys = Sent(key =>
        {
            Assert.False(Now.Get(tx => map.ContainsKey(tx, key) || map.Remove(tx, key)));
            Now.WouldWait(tx => map.Get(tx, key));
            Now.WouldWait(tx =>
            {
                map.Add(tx, key, 0);
                tx.RetryOnReturn();
            });
        });

        Garbage.CollectUntil(() => !keys.Any(key => key.IsAlive));
        Assert.Equal(16, map.BucketCount);
    }

    [Fact]
    public async Task SortedMap_AfterARemoval_KeepsNoItemEvenIfAViewCountedIt()
    {
        var map = new TSortedMap<int, object>();
        var values = map.AsDictionary().Values;
        var items = Sent(item => Now.Do(tx => map.Add(tx, map.Count(tx), item)));

        Assert.Equal(items.Length, values.Count);
        await Patience.OnThread(() => Now.Do(map.Clear));

        Garbage.CollectUntil(() => !items.Any(item => item.IsAlive));
        GC.KeepAlive(values);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(50_000)]
    public void Map_FilledAndEmptied_GivesItsMemoryBack(int keysInATransaction)
    {
        const int Keys = 50_000;
        var map = new TMap<int, int>();
        var before = GC.GetTotalMemory(forceFullCollection: true);

        InBatches((tx, key) => map.Add(tx, key, key));
        Assert.Equal(Keys, Now.Get(map.Count));
        Assert.InRange(map.BucketCount, Keys / 4, Keys / 2);
        InBatches((tx, key) => map.Remove(tx, key));

        Assert.Equal(0, Now.Get(map.Count));
        Assert.InRange(map.BucketCount, 16, 64);
        Assert.InRange(GC.GetTotalMemory(forceFullCollection: true) - before, long.MinValue, Flat);
        GC.KeepAlive(map);

        void InBatches(Action<Tx, int> change)
        {
            for (var first = 0; first < Keys; first += keysInATransaction)
            {
                Now.Do(tx =>
                {
                    for (var key = first; key < first + keysInATransaction; key++)
                    {
                        change(tx, key);
                    }
                });
            }
        }
    }

    [Fact]
    [Trait("Row", "R24")]
    public async Task Queue_NobodyWrites_KeepsNoDeadWaiter()
    {
        TQueue<int> silent = new(), busy = new();
        var before = GC.GetTotalMemory(forceFullCollection: true);

        // A waiter takes some hundreds of bytes, so even these few would show.
        for (var i = 0; i < 5000; i++)
        {
            using var cancellation = new CancellationTokenSource();
            var read = silent.Reader.ReadAsync(cancellation.Token).AsTask();
            cancellation.Cancel();
            await Task.WhenAny(read).Bounded();
            Assert.True(read.IsCanceled);

            var either = Now.Parked(tx => tx.OrElse(tx => Take(tx, busy), tx => Take(tx, silent)));
            Assert.True(busy.Writer.TryWrite(i));
            Assert.Equal(i, await either);
        }

        Assert.InRange(GC.GetTotalMemory(forceFullCollection: true) - before, long.MinValue, Flat);
        GC.KeepAlive(silent);

        static int Take(Tx tx, TQueue<int> queue) => queue.TryDequeueOrWait(tx, out var item) ? item : -1;
    }

    [Fact]
    public void Queue_OfTheLargestCapacity_AllocatesLittle()
    {
        var before = GC.GetAllocatedBytesForCurrentThread();

        var queue = new TQueue<int>(int.MaxValue);

        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 100_000);
        Assert.True(queue.Writer.TryWrite(1));
    }

    private static WeakReference[] Sent(Action<object> send) =>
    [
        .. Enumerable.Range(0, 50).Select(_ => Garbage.Track(() =>
        {
            var item = new byte[10_000];
            send(item);
            return item;
        })),
    ];
}
