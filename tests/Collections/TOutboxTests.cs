using System.Threading.Channels;
using Stm.Exceptions;

namespace Stm.Collections.Tests;

public class TOutboxTests
{
    private readonly TOutbox<int> _outbox = new(3);
    private readonly List<int[]> _batches = [];
    private readonly Gate _disk = new();

    [Fact]
    public async Task Items_OfRacingTransactions_AreWrittenOnceInCommitOrderAndNeverSplit()
    {
        const int Threads = 4, Each = 500;
        var (outbox, serial) = (new TOutbox<int>(16), new TVar<int>(0));
        _disk.Open();
        var writer = outbox.RunAsync(WriteAsync).Bounded();

        await Task.WhenAll(Enumerable.Range(0, Threads).Select(_ => Patience.OnThread(() =>
        {
            for (var i = 0; i < Each; i++)
            {
                var (item, place) = Atomic.Run(tx =>
                {
                    var first = serial.Modify(tx, last => last + 2) + 1;
                    outbox.Add(tx, first);
                    return (first + 1, outbox.Add(tx, first + 1));
                });
                Assert.Equal(item, place);
            }
        })));
        Now.Do(outbox.Complete);
        await writer;

        Assert.Equal(Enumerable.Range(1, 2 * Threads * Each), _batches.SelectMany(batch => batch));
        Assert.All(_batches, batch => Assert.True(batch.Length is > 0 and <= 16 && batch.Length % 2 == 0));
    }

    [Fact]
    public void Add_InABranchThatIsDiscarded_TakesNoPlace() => Assert.Equal(1, Now.Get(tx => tx.OrElse(
        tx => _outbox.Add(tx, 1) + tx.Retry<long>(),
        tx => _outbox.Add(tx, 2))));

    [Fact]
    public async Task Add_WhileFull_WaitsUntilTheBatchInHandIsWritten()
    {
        Add(1, 2);
        var writer = _outbox.RunAsync(WriteAsync).Bounded();
        await _disk.Reached;
        Now.WouldWait(tx => AddAll(tx, 3, 4));
        Add(3);
        var fourth = Now.Parked(tx => _outbox.Add(tx, 4));

        _disk.Open();

        Assert.Equal(4, await fourth);
        Now.Do(_outbox.Complete);
        await writer;
        Assert.Equal([1, 2, 3, 4], _batches.SelectMany(batch => batch));
    }

    [Fact]
    public void Add_MoreThanTheCapacityInOneTransaction_IsRefused()
    {
        Assert.Contains("more than 3 items", Assert.Throws<InvalidOperationException>(() => Add(1, 2, 3, 4)).Message);
        Assert.Equal(0, Now.Get(_outbox.LastPlace));
    }

    [Fact]
    public async Task Wait_ForAPlace_EndsWithItsOwnBatch()
    {
        var second = new Gate();
        Add(1);
        var early = _outbox.WaitUntilWrittenAsync(1).Bounded();
        var writer = _outbox.RunAsync((batch, _) => (batch[0] == 1 ? _disk : second).PassAsync()).Bounded();
        await _disk.Reached;
        Add(2);
        var (late, next) = (_outbox.WaitUntilWrittenAsync(1).Bounded(), _outbox.WaitUntilWrittenAsync(2).Bounded());
        Assert.False(early.IsCompleted || late.IsCompleted);

        _disk.Open();
        await Task.WhenAll(early, late, second.Reached);

        Assert.False(next.IsCompleted || _outbox.WaitUntilWrittenAsync(2).AsTask().IsCompleted);
        Assert.True(_outbox.WaitUntilWrittenAsync(1).AsTask().IsCompletedSuccessfully);
        second.Open();
        Now.Do(_outbox.Complete);
        await Task.WhenAll(next, writer);
    }

    [Fact]
    public async Task Wait_Cancelled_LeavesTheItemToBeWritten()
    {
        using var cancellation = new CancellationTokenSource();
        Add(1);
        var wait = _outbox.WaitUntilWrittenAsync(1, cancellation.Token).Bounded();

        await cancellation.CancelAsync();

        Assert.Equal(cancellation.Token, (await Assert.ThrowsAnyAsync<OperationCanceledException>(() => wait)).CancellationToken);
        _disk.Open();
        Now.Do(_outbox.Complete);
        await _outbox.RunAsync(WriteAsync).Bounded();
        Assert.Equal([[1]], _batches);
    }

    [Fact]
    public void Complete_Twice_RefusesFurtherItems()
    {
        Now.Do(_outbox.Complete);
        Now.Do(_outbox.Complete);

        Assert.Throws<ChannelClosedException>(() => Add(1));
    }

    [Fact]
    public async Task Write_ThatFails_IsHeardByEveryWaiterAndEveryLaterAdd()
    {
        var error = new AException();
        Add(1);
        var writer = _outbox.RunAsync(async (batch, _) =>
        {
            if (batch[0] != 1)
            {
                await _disk.PassAsync();
                throw error;
            }
        }).Bounded();
        await _outbox.WaitUntilWrittenAsync(1).Bounded();
        Add(2);
        await _disk.Reached;
        Add(3, 4);
        Task[] waits = [_outbox.WaitUntilWrittenAsync(2).Bounded(), _outbox.WaitUntilWrittenAsync(4).Bounded(), Now.Parked(tx => _outbox.Add(tx, 5))];

        _disk.Open();

        Assert.Same(error, await Assert.ThrowsAsync<AException>(() => writer));
        foreach (var wait in waits.Append(_outbox.WaitUntilWrittenAsync(3).Bounded()))
        {
            Assert.Same(error, (await Assert.ThrowsAsync<ChannelClosedException>(() => wait)).InnerException);
        }

        await _outbox.WaitUntilWrittenAsync(1).Bounded();
    }

    [Fact]
    public async Task Writer_CancelledBeforeItStarts_IsHeardOf()
    {
        Add(1);
        var wait = _outbox.WaitUntilWrittenAsync(1).Bounded();

        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => _outbox.RunAsync(WriteAsync, new(canceled: true)).Bounded());

        await Assert.ThrowsAsync<ChannelClosedException>(() => wait);
        Assert.Throws<ChannelClosedException>(() => Add(2));
    }

    [Fact]
    public async Task Writer_KilledDuringAWriteThatSucceeds_ReportsThatBatchAndFailsTheNext()
    {
        Add(1);
        var writer = Fiber.Fork(() => _outbox.RunAsync(WriteAsync));
        await _disk.Reached;
        Add(2);
        var kill = writer.KillAsync().Bounded();

        _disk.Open();

        await Assert.ThrowsAsync<ThreadKilledException>(() => writer.JoinAsync().Bounded());
        await Task.WhenAll(kill, _outbox.WaitUntilWrittenAsync(1).Bounded());
        var refusal = await Assert.ThrowsAsync<ChannelClosedException>(() => _outbox.WaitUntilWrittenAsync(2).Bounded());
        Assert.IsType<ThreadKilledException>(refusal.InnerException);
    }

    [Fact]
    public async Task Run_WithAWriteThatBlocks_ReturnsToItsCaller()
    {
        Add(1);
        Now.Do(_outbox.Complete);

        var writer = _outbox.RunAsync((_, _) =>
        {
            _disk.Pass();
            return Task.CompletedTask;
        });

        _disk.Open();
        await writer.Bounded();
    }

    [Fact]
    public async Task Misuse_OfEachKind_IsRefusedAndHarmsNothing()
    {
        Assert.Throws<ArgumentOutOfRangeException>("capacity", () => new TOutbox<int>(0));
        Assert.Throws<ArgumentNullException>("write", () => { _ = _outbox.RunAsync(null!); });
        Assert.Throws<NestedAtomicallyException>(() => Now.Do(tx => { _ = _outbox.RunAsync(WriteAsync); }));
        Assert.Throws<NestedAtomicallyException>(() => Now.Do(tx => { _ = _outbox.WaitUntilWrittenAsync(_outbox.Add(tx, 9)).AsTask(); }));
        await Assert.ThrowsAsync<ArgumentOutOfRangeException>("place", () => _outbox.WaitUntilWrittenAsync(1).Bounded());
        await Assert.ThrowsAsync<ArgumentOutOfRangeException>("place", () => _outbox.WaitUntilWrittenAsync(-1).Bounded());
        var writer = _outbox.RunAsync(WriteAsync).Bounded();
        Assert.Throws<InvalidOperationException>(() => { _ = _outbox.RunAsync(WriteAsync); });

        _disk.Open();
        Add(1);
        Now.Do(_outbox.Complete);

        await writer;
        Assert.Equal([[1]], _batches);
    }

    private void Add(params int[] items) => Now.Do(tx => AddAll(tx, items));

    private void AddAll(Tx tx, params int[] items)
    {
        foreach (var item in items)
        {
            _outbox.Add(tx, item);
        }
    }

    private Task WriteAsync(IReadOnlyList<int> batch, CancellationToken cancellationToken)
    {
        _batches.Add([.. batch]);
        return _disk.PassAsync();
    }
}
