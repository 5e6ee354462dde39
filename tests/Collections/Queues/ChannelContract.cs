using System.Threading.Channels;

namespace Stm.Collections.Tests;

public sealed class BoundedChannelContract : ChannelContract
{
    protected override int Capacity => 2;

    protected override (ChannelReader<int>, ChannelWriter<int>) Create()
    {
        var channel = Channel.CreateBounded<int>(Capacity);
        return (channel.Reader, channel.Writer);
    }
}

public sealed class SmallQueueContract : ChannelContract
{
    protected override int Capacity => 2;
}

public sealed class LargeQueueContract : ChannelContract
{
    protected override int Capacity => Queues.Large;
}

/// <summary>What code written for a bounded channel relies on. The BCL's own channel passes it too, which keeps it honest.</summary>
public abstract class ChannelContract
{
    private readonly ChannelReader<int> _reader;
    private readonly ChannelWriter<int> _writer;

    protected ChannelContract() => (_reader, _writer) = Create();

    protected abstract int Capacity { get; }

    [Fact]
    public void Items_Written_AreCountedPeekedAndReadInOrder()
    {
        Assert.True(_reader.CanCount && _reader.CanPeek);
        Assert.False(_reader.TryPeek(out _) || _reader.TryRead(out _));
        Fill();

        Assert.False(_writer.TryWrite(-1));
        for (var i = 0; i < Capacity; i++)
        {
            Assert.Equal(Capacity - i, _reader.Count);
            Assert.Equal((true, i), (_reader.TryPeek(out var peeked), peeked));
            Assert.Equal((true, i), (_reader.TryRead(out var read), read));
        }

        Assert.Equal(0, _reader.Count);
    }

    [Fact]
    public void Calls_ThatNeedNotWait_CompleteSynchronously()
    {
        Assert.True(_writer.WaitToWriteAsync().AsTask().IsCompletedSuccessfully);
        Assert.True(_writer.WriteAsync(1).AsTask().IsCompletedSuccessfully);
        Assert.True(_reader.WaitToReadAsync().AsTask().IsCompletedSuccessfully);
        Assert.True(_reader.ReadAsync().AsTask().IsCompletedSuccessfully);
    }

    [Fact]
    public async Task ReadAsync_Empty_WaitsForAnItem()
    {
        var read = Pending(_reader.ReadAsync().AsTask());

        _writer.TryWrite(7);

        Assert.Equal(7, await read.Bounded());
        Assert.Equal(0, _reader.Count);
    }

    [Fact]
    public async Task WaitToReadAsync_Empty_WakesEveryWaiterAndRemovesNothing()
    {
        Task<bool>[] waits = [Pending(_reader.WaitToReadAsync().AsTask()), Pending(_reader.WaitToReadAsync().AsTask())];

        _writer.TryWrite(7);

        Assert.Equal(new[] { true, true }, await Task.WhenAll(waits).Bounded());
        Assert.Equal(1, _reader.Count);
    }

    [Fact]
    public async Task WriteAsync_Full_WaitsForRoom()
    {
        Fill();
        var write = Pending(_writer.WriteAsync(Capacity).AsTask());

        _reader.TryRead(out _);
        await write.Bounded();
        _writer.Complete();

        Assert.Equal(Enumerable.Range(1, Capacity), await _reader.ReadAllAsync().ToListAsync().Bounded());
    }

    [Fact]
    public async Task WaitToWriteAsync_Full_WaitsForRoom()
    {
        Fill();
        var wait = Pending(_writer.WaitToWriteAsync().AsTask());

        _reader.TryRead(out _);

        Assert.True(await wait.Bounded());
        Assert.Equal(Capacity - 1, _reader.Count);
    }

    [Fact]
    public async Task Complete_WithItemsLeft_EndsWhenTheLastIsRead()
    {
        _writer.TryWrite(1);
        _writer.TryWrite(2);

        _writer.Complete();

        Assert.False(_writer.TryWrite(3) || _writer.TryComplete());
        Assert.Throws<ChannelClosedException>(() => _writer.Complete());
        Assert.False(await _writer.WaitToWriteAsync().Bounded());
        Assert.Null((await Fails<ChannelClosedException>(_writer.WriteAsync(3).AsTask())).InnerException);
        Assert.True(await _reader.WaitToReadAsync().Bounded());
        Assert.True(_reader.TryRead(out _));
        Assert.False(_reader.Completion.IsCompleted);
        Assert.Equal(2, await _reader.ReadAsync().Bounded());
        Assert.True(_reader.Completion.IsCompletedSuccessfully);
        Assert.False(await _reader.WaitToReadAsync().Bounded());
        Assert.False(_reader.TryRead(out _) || _reader.TryPeek(out _));
        Assert.Null((await Fails<ChannelClosedException>(_reader.ReadAsync().AsTask())).InnerException);
    }

    [Fact]
    public async Task Complete_WithParkedReaders_EndsTheirWaits()
    {
        var (read, wait, completion) = (_reader.ReadAsync().AsTask(), _reader.WaitToReadAsync().AsTask(), Pending(_reader.Completion));

        _writer.Complete();

        Assert.True(completion.IsCompletedSuccessfully);
        Assert.False(await wait.Bounded());
        await Fails<ChannelClosedException>(read);
    }

    [Fact]
    public async Task Complete_WithParkedWriters_EndsTheirWaits()
    {
        Fill();
        var (write, wait) = (_writer.WriteAsync(-1).AsTask(), _writer.WaitToWriteAsync().AsTask());

        _writer.Complete();

        Assert.False(await wait.Bounded());
        await Fails<ChannelClosedException>(write);
        Assert.Equal(Capacity, _reader.Count);
    }

    [Fact]
    public async Task CompleteWithError_AfterTheItems_ReachesEveryone()
    {
        var error = new AException();
        _writer.TryWrite(1);

        _writer.Complete(error);

        Assert.Same(error, await Fails<AException>(_writer.WaitToWriteAsync().AsTask()));
        Assert.Same(error, (await Fails<ChannelClosedException>(_writer.WriteAsync(2).AsTask())).InnerException);
        Assert.False(_reader.Completion.IsCompleted);
        Assert.True(await _reader.WaitToReadAsync().Bounded());
        Assert.Equal(1, await _reader.ReadAsync().Bounded());
        Assert.False(_reader.TryRead(out _));
        Assert.Same(error, await Fails<AException>(_reader.Completion));
        Assert.Same(error, await Fails<AException>(_reader.WaitToReadAsync().AsTask()));
        Assert.Same(error, await Fails<AException>(_reader.ReadAllAsync().ToListAsync().AsTask()));
        Assert.Same(error, (await Fails<ChannelClosedException>(_reader.ReadAsync().AsTask())).InnerException);
    }

    [Fact]
    public async Task CompleteWithError_WithParkedReaders_FailsThem()
    {
        var error = new AException();
        var (read, wait) = (_reader.ReadAsync().AsTask(), _reader.WaitToReadAsync().AsTask());

        _writer.Complete(error);

        Assert.Same(error, await Fails<AException>(wait));
        Assert.Same(error, (await Fails<ChannelClosedException>(read)).InnerException);
    }

    [Fact]
    public async Task CompleteWithCancellation_Empty_CancelsCompletionAndCalls()
    {
        var token = new CancellationToken(canceled: true);

        _writer.Complete(new OperationCanceledException(token));

        await AssertCancelled(token, _reader.Completion);
        Assert.Equal(token, (await Fails<OperationCanceledException>(_reader.ReadAsync().AsTask())).CancellationToken);
        Assert.Equal(token, (await Fails<OperationCanceledException>(_writer.WriteAsync(1).AsTask())).CancellationToken);
    }

    [Fact]
    public async Task Calls_WithACancelledToken_ChangeNothing()
    {
        var token = new CancellationToken(canceled: true);
        _writer.TryWrite(1);

        await AssertCancelled(token, _reader.ReadAsync(token).AsTask(), _reader.WaitToReadAsync(token).AsTask());
        await AssertCancelled(token, _writer.WriteAsync(2, token).AsTask(), _writer.WaitToWriteAsync(token).AsTask());

        Assert.Equal(1, _reader.Count);
    }

    [Fact]
    public async Task Reads_CancelledWhileParked_RemoveNothing()
    {
        using var cancellation = new CancellationTokenSource();
        var (read, wait) = (_reader.ReadAsync(cancellation.Token).AsTask(), _reader.WaitToReadAsync(cancellation.Token).AsTask());

        cancellation.Cancel();
        _writer.TryWrite(1);

        await AssertCancelled(cancellation.Token, read, wait);
        Assert.Equal(1, _reader.Count);
    }

    [Fact]
    public async Task Writes_CancelledWhileParked_AddNothing()
    {
        using var cancellation = new CancellationTokenSource();
        Fill();
        var (write, wait) = (_writer.WriteAsync(-1, cancellation.Token).AsTask(), _writer.WaitToWriteAsync(cancellation.Token).AsTask());

        cancellation.Cancel();
        _reader.TryRead(out _);

        await AssertCancelled(cancellation.Token, write, wait);
        Assert.Equal(Capacity - 1, _reader.Count);
    }

    [Fact]
    public async Task Pipeline_WithTwoProducersAndTwoConsumers_DeliversEachItemOnce()
    {
        const int Items = 3000;
        var consumers = Task.WhenAll(Task.Run(Consume), Task.Run(Consume));

        await Task.WhenAll(Task.Run(() => Produce(0)), Task.Run(() => Produce(1))).Bounded();
        _writer.Complete();

        Assert.Equal(Enumerable.Range(0, Items), (await consumers.Bounded()).SelectMany(items => items).Order());
        await _reader.Completion.Bounded();

        async Task Produce(int first)
        {
            for (var item = first; item < Items; item += 2)
            {
                await _writer.WriteAsync(item);
            }
        }

        Task<List<int>> Consume() => _reader.ReadAllAsync().ToListAsync().AsTask();
    }

    protected virtual (ChannelReader<int>, ChannelWriter<int>) Create()
    {
        var queue = new TQueue<int>(Capacity);
        return (queue.Reader, queue.Writer);
    }

    private static TTask Pending<TTask>(TTask task)
        where TTask : Task
    {
        Assert.False(task.IsCompleted);
        return task;
    }

    private static Task<TException> Fails<TException>(Task task)
        where TException : Exception => Assert.ThrowsAnyAsync<TException>(task.Bounded);

    private static async Task AssertCancelled(CancellationToken token, params Task[] tasks)
    {
        foreach (var task in tasks)
        {
            Assert.Equal(token, (await Fails<OperationCanceledException>(task)).CancellationToken);
            Assert.True(task.IsCanceled);
        }
    }

    private void Fill() => Assert.All(Enumerable.Range(0, Capacity), item => Assert.True(_writer.TryWrite(item)));
}
