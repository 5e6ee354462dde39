using System.Threading.Channels;

namespace Stm.Collections.Tests;

/// <summary><c>Reader</c> and <c>Writer</c> are first come, first served, whichever way the other end is used.</summary>
public sealed class FirstComeTests
{
    private const int Crowd = 200;

    public static TheoryData<int?, bool> ReadersQueues => new() { { null, false }, { null, true }, { 4, false }, { 4, true }, { Queues.Large, false }, { Queues.Large, true } };

    public static TheoryData<int, bool> WritersQueues => new() { { 1, false }, { 1, true }, { 4, false }, { 4, true }, { Queues.Large, false }, { Queues.Large, true } };

    [Theory]
    [MemberData(nameof(ReadersQueues))]
    public async Task Readers_Parked_GetABurstOfItemsInOrder(int? capacity, bool isByTx)
    {
        var queue = Queues.Of(capacity);
        Task<int>[] reads = [.. Enumerable.Range(0, Crowd).Select(_ => queue.Reader.ReadAsync().Bounded())];

        for (var item = 0; item < Crowd; item++)
        {
            await (isByTx ? Atomic.RunAsync(item, queue.Enqueue) : queue.Writer.WriteAsync(item)).Bounded();
        }

        Assert.Equal(Enumerable.Range(0, Crowd), await Task.WhenAll(reads));
    }

    [Theory]
    [InlineData(1), InlineData(4), InlineData(Queues.Large)]
    public async Task FirstCall_ParkedWhileTheOtherEndIsAboutToCommit_IsServedByThatCommit(int capacity)
    {
        TQueue<int> empty = Queues.Of(capacity), full = Queues.Of(capacity, [.. Enumerable.Range(0, capacity)]);
        var (read, write) = (Task.FromResult(0), Task.CompletedTask);

        Overlap.Conflicts(tx => empty.Enqueue(tx, 7), () => read = empty.Reader.ReadAsync().Bounded());
        Overlap.Conflicts(tx => full.Dequeue(tx), () => write = full.Writer.WriteAsync(7).Bounded());

        Assert.Equal((0, capacity), (empty.Reader.Count, full.Reader.Count));
        Assert.Equal(7, await read);
        await write;
    }

    [Fact]
    public async Task Readers_Parked_GetTheItemsOfOneCommitInOrder()
    {
        var queue = new TQueue<int>();
        Task<int>[] reads = [.. Enumerable.Range(0, Crowd).Select(_ => queue.Reader.ReadAsync().Bounded())];

        Now.Do(tx =>
        {
            for (var item = 0; item <= Crowd; item++)
            {
                queue.Enqueue(tx, item);
            }
        });

        Assert.Equal(Enumerable.Range(0, Crowd), await Task.WhenAll(reads));
        Assert.Equal([Crowd], Now.Get(queue.ToArray));
    }

    [Theory]
    [MemberData(nameof(ReadersQueues))]
    public async Task NewRead_JustAfterAnItemCame_DoesNotOvertakeAParkedOne(int? capacity, bool isByTx)
    {
        var queue = Queues.Of(capacity);
        var parked = queue.Reader.ReadAsync().Bounded();
        for (var item = 1; item <= Crowd; item++)
        {
            Assert.True(isByTx ? Now.Get(tx => queue.TryEnqueue(tx, item)) : queue.Writer.TryWrite(item));

            Assert.False(queue.Reader.TryRead(out _));
            var next = queue.Reader.ReadAsync().Bounded();
            Assert.False(next.IsCompleted);
            Assert.Equal(item, await parked);
            parked = next;
        }

        queue.Writer.Complete();
        await Assert.ThrowsAsync<ChannelClosedException>(() => parked);
    }

    [Theory]
    [MemberData(nameof(WritersQueues))]
    public async Task Writes_Parked_EnterInOrderInTheCommitsThatMakeRoom(int capacity, bool isByTx)
    {
        var queue = Queues.Of(capacity, Enumerable.Range(0, capacity));
        Task[] writes = [.. Enumerable.Range(capacity, Crowd).Select(item => queue.Writer.WriteAsync(item).Bounded())];

        for (var expected = 0; expected < Crowd; expected++)
        {
            Assert.Equal(expected, isByTx ? Now.Get(queue.Dequeue) : queue.Reader.TryRead(out var item) ? item : -1);
            Assert.False(queue.Writer.TryWrite(-1));
            Assert.Equal(capacity, queue.Reader.Count);
        }

        // They are all in, so completion can refuse none.
        queue.Writer.Complete();
        await Task.WhenAll(writes);
        Assert.Equal(Enumerable.Range(Crowd, capacity), Now.Get(queue.ToArray));
    }

    [Fact]
    public async Task Writes_ParkedWhenTheQueueIsDrained_FillItInThatCommit()
    {
        var queue = Queues.Of(3, 0, 1, 2);
        Task[] writes = [.. Enumerable.Range(3, 4).Select(item => queue.Writer.WriteAsync(item).Bounded())];

        Assert.Equal([0, 1, 2], Now.Get(tx => queue.Drain(tx)));
        queue.Writer.Complete();

        Assert.Equal([3, 4, 5], Now.Get(queue.ToArray));
        await Task.WhenAll(writes[..3]);
        await Assert.ThrowsAsync<ChannelClosedException>(() => writes[3]);
    }

    [Fact]
    public async Task ParkedCalls_WhoseRoomOrItemCameInADiscardedAttempt_StayParked()
    {
        TQueue<int> full = Queues.Of(1, 1), empty = Queues.Of(1);
        var (write, read) = (full.Writer.WriteAsync(2).Bounded(), empty.Reader.ReadAsync().Bounded());

        Now.WouldWait(MoveAndRetry);
        Now.Do(tx => tx.OrElse(MoveAndRetry, _ => { }));

        Assert.Equal([1], Now.Get(full.ToArray));
        full.Writer.Complete();
        empty.Writer.Complete();
        await Assert.ThrowsAsync<ChannelClosedException>(() => write);
        await Assert.ThrowsAsync<ChannelClosedException>(() => read);

        void MoveAndRetry(Tx tx)
        {
            empty.Enqueue(tx, full.Dequeue(tx));
            tx.Retry();
        }
    }

    [Fact]
    public async Task CancelledCalls_AmongTheParked_GiveUpTheirPlacesAndNothingElse()
    {
        TQueue<int> full = Queues.Of(1, -1), empty = Queues.Of(null);
        using var source = new CancellationTokenSource();
        Task[] writes = [.. Enumerable.Range(0, 6).Select(i => full.Writer.WriteAsync(i, TokenOf(i)).Bounded())];
        Task<int>[] reads = [.. Enumerable.Range(0, 6).Select(i => empty.Reader.ReadAsync(TokenOf(i)).Bounded())];

        await source.CancelAsync();
        foreach (var call in writes.Concat(reads).Where((_, i) => i % 2 == 0))
        {
            await Assert.ThrowsAnyAsync<OperationCanceledException>(() => call);
        }

        for (var i = 0; i < 4; i++)
        {
            Assert.True(empty.Writer.TryWrite(await full.Reader.ReadAsync().Bounded()));
        }

        Assert.Equal((-1, 1, 3, 5), (await reads[1], await reads[3], await reads[5], Now.Get(empty.Dequeue)));

        CancellationToken TokenOf(int place) => place % 2 == 0 ? source.Token : default;
    }
}
