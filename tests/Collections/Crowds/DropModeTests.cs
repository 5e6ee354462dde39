using System.Threading.Channels;

namespace Stm.Collections.Tests;

public sealed class DropModeTests
{
    public static TheoryData<BoundedChannelFullMode> Modes => [BoundedChannelFullMode.DropOldest, BoundedChannelFullMode.DropNewest, BoundedChannelFullMode.DropWrite];

    public static IEnumerable<object[]> Cases =>
        from mode in Enum.GetValues<BoundedChannelFullMode>()
        from isByTx in new[] { false, true }
        from readersPark in new[] { false, true }
        select new object[] { mode, isByTx, readersPark };

    [Theory]
    [MemberData(nameof(Cases))]
    public async Task RandomCalls_InEachMode_GiveWhatABoundedChannelGives(BoundedChannelFullMode mode, bool isByTx, bool readersPark)
    {
        for (var seed = 0; seed < 40; seed++)
        {
            var twins = new Twins(seed, seed % 20 == 0 ? Queues.Large : 1 + (seed % 4), mode, isByTx);
            for (var step = 0; step < 100; step++)
            {
                await twins.StepAsync(readersPark);
            }

            await twins.EndAsync();
        }
    }

    [Theory]
    [MemberData(nameof(Modes))]
    public void ItemDropped_InATransaction_RunsOnceAfterTheCommitAndOutsideIt(BoundedChannelFullMode mode)
    {
        var (isDone, seen) = (new TVar<bool>(false), new List<bool>());
        var queue = new TQueue<int>(1, mode, _ => seen.Add(Atomic.Run(isDone.Read)));
        Now.Do(tx => queue.Enqueue(tx, 1));

        var ranAgain = Overlap.Conflicts(
            tx =>
            {
                queue.Enqueue(tx, 2);
                isDone.Swap(tx, true);
            },
            tx => isDone.Write(tx, false));

        Assert.True(ranAgain);
        Assert.Equal([true], seen);
    }

    [Theory]
    [MemberData(nameof(Modes))]
    public void ItemDropped_InABranchOrAttemptThatIsDiscarded_DoesNotRun(BoundedChannelFullMode mode)
    {
        var dropped = new List<int>();
        var queue = new TQueue<int>(1, mode, dropped.Add);
        Now.Do(tx => queue.Enqueue(tx, 1));

        Now.WouldWait(AddAndRetry);
        Now.Do(tx => tx.OrElse(AddAndRetry, _ => { }));

        Assert.Empty(dropped);
        Assert.Equal([1], Now.Get(queue.ToArray));

        void AddAndRetry(Tx tx)
        {
            queue.Enqueue(tx, 2);
            tx.Retry();
        }
    }

    [Theory]
    [InlineData(BoundedChannelFullMode.DropOldest, new[] { 4, 5 }, new[] { 1, 2, 3 })]
    [InlineData(BoundedChannelFullMode.DropNewest, new[] { 1, 5 }, new[] { 2, 3, 4 })]
    [InlineData(BoundedChannelFullMode.DropWrite, new[] { 1, 2 }, new[] { 3, 4, 5 })]
    public void SeveralDrops_InOneTransaction_AreReportedInOrder(BoundedChannelFullMode mode, int[] kept, int[] lost)
    {
        var dropped = new List<int>();
        TQueue<int> reporting = new(2, mode, dropped.Add), silent = new(2, mode) { Name = "silent" };

        Now.Do(tx =>
        {
            for (var item = 1; item <= 5; item++)
            {
                reporting.Enqueue(tx, item);
                silent.Enqueue(tx, item);
            }
        });

        Assert.Equal(lost, dropped);
        Assert.Equal(kept, Now.Get(reporting.ToArray));
        Assert.Equal(kept, Now.Get(silent.ToArray));
    }

    [Fact]
    public void Constructor_BadCapacityOrMode_NamesTheArgument()
    {
        Assert.Throws<ArgumentOutOfRangeException>("capacity", () => new TQueue<int>(0, BoundedChannelFullMode.DropOldest));
        Assert.Throws<ArgumentOutOfRangeException>("fullMode", () => new TQueue<int>(1, (BoundedChannelFullMode)4));
    }

    /// <summary>A channel and a queue, on which the same random calls are made.</summary>
    private sealed class Twins
    {
        private readonly List<int> _channelDropped = [], _queueDropped = [];
        private readonly List<(Task<int> Channel, Task<int> Queue)> _reads = [];
        private readonly Random _random;
        private readonly Channel<int> _channel;
        private readonly TQueue<int> _queue;
        private readonly bool _isByTx, _writesWait;
        private string _story;
        private int _item;

        public Twins(int seed, int capacity, BoundedChannelFullMode mode, bool isByTx)
        {
            (_random, _isByTx, _writesWait, _story) = (new(seed), isByTx, mode == BoundedChannelFullMode.Wait, $"Seed {seed}, capacity {capacity}:");
            _channel = Channel.CreateBounded<int>(new BoundedChannelOptions(capacity) { FullMode = mode }, _channelDropped.Add);
            _queue = new(capacity, mode, _queueDropped.Add);
            while (++_item < capacity)
            {
                Assert.True(_channel.Writer.TryWrite(_item) && _queue.Writer.TryWrite(_item));
            }
        }

        public async Task StepAsync(bool readersPark)
        {
            var (reader, writer, item) = (_channel.Reader, _channel.Writer, ++_item);
            switch (_random.Next(100))
            {
                case < 20 when !_writesWait:
                    Agree("write", await EndOf(writer.WriteAsync(item)), await EndOf(_isByTx ? Atomic.RunAsync(item, _queue.Enqueue) : _queue.Writer.WriteAsync(item)));
                    break;
                case < 30 when !_writesWait:
                    Agree("write or wait", writer.TryWrite(item), _isByTx ? Now.Get(tx => _queue.TryEnqueueOrWait(tx, item)) : _queue.Writer.TryWrite(item));
                    Agree("wait to write", await writer.WaitToWriteAsync().Bounded(), await _queue.Writer.WaitToWriteAsync().Bounded());
                    break;
                case < 55:
                    Agree("try to write", writer.TryWrite(item), _isByTx ? Now.Get(tx => _queue.TryEnqueue(tx, item)) : _queue.Writer.TryWrite(item));
                    break;
                case < 75 when readersPark:
                    _story += " read;";
                    _reads.Add((reader.ReadAsync().Bounded(), _queue.Reader.ReadAsync().Bounded()));
                    break;
                case < 90:
                    Agree(
                        "try to read",
                        (reader.TryRead(out var expected), expected),
                        _isByTx ? Now.Get(tx => (_queue.TryDequeue(tx, out var first), first)) : (_queue.Reader.TryRead(out var actual), actual));
                    break;
                case < 99:
                    Agree("peek", (reader.TryPeek(out var front), front), (_queue.Reader.TryPeek(out var peeked), peeked));
                    break;
                default:
                    Complete();
                    break;
            }

            Agree(null, (reader.Count, string.Join(' ', _channelDropped)), (_queue.Reader.Count, string.Join(' ', _queueDropped)));
        }

        public async Task EndAsync()
        {
            Complete();
            foreach (var (expected, actual) in _reads)
            {
                Agree(null, await EndOf(new(expected)) ?? $"{await expected}", await EndOf(new(actual)) ?? $"{await actual}");
            }

            Agree("drain", string.Join(' ', await _channel.Reader.ReadAllAsync().ToArrayAsync()), string.Join(' ', Now.Get(tx => _queue.Drain(tx))));
        }

        private static async Task<string?> EndOf(ValueTask call) => (await Record.ExceptionAsync(() => call.Bounded()))?.GetType().Name;

        private void Complete() => Agree("complete", _channel.Writer.TryComplete(), _isByTx ? Now.Get(tx => _queue.TryComplete(tx)) : _queue.Writer.TryComplete());

        private void Agree<T>(string? call, T expected, T actual)
        {
            _story += call is null ? "" : $" {call};";
            Assert.True(Equals(expected, actual), $"{_story} the channel gave {expected}, and the queue {actual}.");
        }
    }
}
