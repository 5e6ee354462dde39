using System.Diagnostics.Metrics;

namespace Stm.Collections.Tests;

/// <summary>A listener, a paused reader or a waiter that nobody awaits cannot fail or bloat anybody's call.</summary>
[Collection(nameof(Alone))]
public sealed class BystanderTests
{
    private const int Items = 500, AFewItems = 10;

    private static readonly AsyncLocal<object> s_local = new();

    [Fact]
    public async Task Listener_ThatRunsATransactionOfItsOwn_LeavesAKillToTheFiber()
    {
        var (variable, commits) = (new TVar<int>(0), new TVar<long>(0));
        using var listening = new Listening("stm.commits", () => Atomic.Run(tx => commits.Add(tx, 1)));

        await PendingKill.AssertRaisedAfter(() => Atomic.Run(listening.To(tx =>
        {
            PendingKill.Arrange();
            return variable.Swap(tx, 1);
        })));

        Assert.Equal((1, 1L), (variable.Value, commits.Value));
    }

    [Fact]
    public Task Listener_ThatThrowsWhenToldOfAnInstrument_FailsNoTransaction() => OwnProcess.RunAsync(RunBesideAThrowingListener);

    [Fact]
    public async Task Listener_ThatThrowsAtEachWait_LosesNoTurn()
    {
        var queue = new TQueue<int>();
        using var listening = new Listening("stm.waits", () => throw new AException());
        Task<int>[] waiters = [.. Enumerable.Range(0, 5).Select(_ => Now.Parked(listening.To(queue.Dequeue)))];

        Assert.All(waiters, _ => Assert.True(queue.Writer.TryWrite(1)));

        Assert.Equal(5, (await Task.WhenAll(waiters)).Sum());
    }

    [Theory]
    [InlineData("TChan")]
    [InlineData("TQueue")]
    [InlineData("large TQueue")]
    public async Task Watch_WhoseReaderHasPaused_KeepsNoConsumedItems(string kind)
    {
        var (write, read, isEmpty) = Pipe(kind);
        await using var watch = Atomic.Watch(isEmpty).GetAsyncEnumerator();
        Assert.True(await watch.MoveNextAsync().Bounded());

        AssertFewAlive(item =>
        {
            Atomic.Run(item, write);
            Atomic.Run(read);
        });
    }

    [Theory]
    [InlineData("TChan")]
    [InlineData("TQueue")]
    [InlineData("large TQueue")]
    public async Task Waiters_WhoseTurnHasNotCome_KeepNoConsumedItems(string kind)
    {
        var (write, read, _) = Pipe(kind);
        using var source = new CancellationTokenSource();
        List<Task> waiting = [.. Enumerable.Range(0, Items + 5).Select(_ => Atomic.RunAsync(Take, source.Token).AsTask())];

        AssertFewAlive(item =>
        {
            Atomic.Run(item, write);
            waiting.RemoveAt(Task.WaitAny([.. waiting], Patience.Limit));
        });

        await source.CancelAsync();
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => Task.WhenAll(waiting).Bounded());

        void Take(Tx tx) => read(tx);
    }

    [Theory]
    [InlineData("ReadAsync")]
    [InlineData("WaitToReadAsync")]
    [InlineData("WriteAsync")]
    [InlineData("WaitToWriteAsync")]
    [InlineData("AcquireAsync")]
    public void Wait_DroppedWhileItsCollectionLives_KeepsNoAsyncLocalOfItsCreator(string method)
    {
        var (empty, full, semaphore) = (Queues.Of(1), Queues.Of(1, 1), new TSemaphore(0));

        var value = Garbage.Track(() => Patience.OnThread(() =>
        {
            s_local.Value = new();
            Task wait = method switch
            {
                "ReadAsync" => empty.Reader.ReadAsync().AsTask(),
                "WaitToReadAsync" => empty.Reader.WaitToReadAsync().AsTask(),
                "WriteAsync" => full.Writer.WriteAsync(2).AsTask(),
                "WaitToWriteAsync" => full.Writer.WaitToWriteAsync().AsTask(),
                _ => semaphore.AcquireAsync().AsTask(),
            };
            Assert.False(wait.IsCompleted);
            return s_local.Value;
        }).GetAwaiter().GetResult());

        Garbage.AssertCollected(value);
        GC.KeepAlive((empty, full, semaphore));
    }

    private static void RunBesideAThrowingListener()
    {
        using var listener = new MeterListener { InstrumentPublished = (instrument, _) => Assert.NotEqual("Stm", instrument.Meter.Name) };
        listener.Start();
        var variable = new TVar<int>(0);

        Atomic.Run(tx => variable.Modify(tx, count => count + 1));
        Atomic.Run(tx => variable.Modify(tx, count => count + 1));

        Assert.Equal(2, variable.Value);
    }

    private static (Action<Tx, object> Write, Func<Tx, object> Read, Func<Tx, bool> IsEmpty) Pipe(string kind)
    {
        var (chan, queue) = (new TChan<object>(), kind == "TQueue" ? new TQueue<object>() : new(Queues.Large));
        return kind == "TChan" ? (chan.Write, chan.Read, chan.IsEmpty) : (queue.Enqueue, queue.Dequeue, queue.IsEmpty);
    }

    private static void AssertFewAlive(Action<object> passThrough)
    {
        WeakReference[] items =
        [
            .. Enumerable.Range(0, Items).Select(_ => Garbage.Track(() =>
            {
                var item = new object();
                passThrough(item);
                return item;
            })),
        ];

        Garbage.CollectUntil(() => items.Count(item => item.IsAlive) <= AFewItems);
    }
}
