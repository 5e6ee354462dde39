using System.Threading.Channels;

namespace Stm.Coyote.Tests;

/// <summary>Each item arrives exactly once and in order. A lost wake-up shows as a deadlock.</summary>
public sealed class QueueTests
{
    // A ring of one box, a ring of two, and a linked list.
    public static TheoryData<int?> Capacities => [1, 2, null];

    [Theory]
    [MemberData(nameof(Capacities))]
    public void Items_WithTwoConsumersAndCompletion_ArriveOnceAndInOrder(int? capacity) => Explore(async () =>
    {
        var queue = NewQueue(capacity);
        List<int> first = [], second = [];

        await Together.RunAsync(
            async () =>
            {
                for (var item = 0; item < 3; item++)
                {
                    await queue.Writer.WriteAsync(item);
                }

                queue.Writer.Complete();
            },
            () => ReadToEnd(queue, first),
            () => Task.Run(() =>
            {
                while (Atomic.Run(tx => (queue.TryDequeueOrWait(tx, out var item), item)) is (true, var item))
                {
                    second.Add(item);
                }
            }));

        Assert.Equal([0, 1, 2], first.Concat(second).Order());
        Assert.Equal(first.Order(), first);
        Assert.Equal(second.Order(), second);
        Assert.True(queue.Reader.Completion.IsCompletedSuccessfully);
    });

    [Theory]
    [MemberData(nameof(Capacities))]
    [Trait("Row", "R25")]
    public void Read_RacingItsCancellation_RemovesOnlyWhatItReturns(int? capacity) => Explore(async () =>
    {
        var queue = NewQueue(capacity);
        using var source = new CancellationTokenSource();
        List<int> items = [];

        await Together.RunAsync(
            async () => await queue.Writer.WriteAsync(7),
            () => Task.Run(source.Cancel),
            () => Succeeds<OperationCanceledException>(async () => items.Add(await queue.Reader.ReadAsync(source.Token))));

        Assert.Equal([7], items.Concat(Atomic.Run(queue.ToArray)));
    });

    [Fact]
    public void Write_RacingItsCancellation_AddsOnlyIfItReturns() => Explore(async () =>
    {
        var queue = new TQueue<int>(1);
        using var source = new CancellationTokenSource();
        queue.Writer.TryWrite(1);
        var isWritten = false;

        await Together.RunAsync(
            async () => Assert.Equal(1, await queue.Reader.ReadAsync()),
            () => Task.Run(source.Cancel),
            async () => isWritten = await Succeeds<OperationCanceledException>(async () => await queue.Writer.WriteAsync(2, source.Token)));

        Assert.Equal(isWritten ? [2] : [], Atomic.Run(queue.ToArray));
    });

    [Theory]
    [MemberData(nameof(Capacities))]
    public void Write_RacingCompletion_IsReadIfItWasAccepted(int? capacity) => Explore(async () =>
    {
        var queue = NewQueue(capacity);
        queue.Writer.TryWrite(1);
        List<int> items = [];
        var isWritten = false;

        await Together.RunAsync(
            async () => isWritten = await Succeeds<ChannelClosedException>(async () => await queue.Writer.WriteAsync(2)),
            () => Task.Run(() => queue.Writer.Complete()),
            () => ReadToEnd(queue, items));

        Assert.Equal(isWritten ? [1, 2] : [1], items);
        Assert.True(queue.Reader.Completion.IsCompletedSuccessfully);
    });

    [Theory]
    [MemberData(nameof(Capacities))]
    public void Write_RacingCompletion_NeverEntersAfterIt(int? capacity) => Explorer.Run(
        async () =>
        {
            var queue = NewQueue(capacity);
            var (isWritten, countAtTheEnd) = (false, 0);

            await Together.Run(
                () => isWritten = Atomic.Run(tx => queue.TryEnqueue(tx, 1)),
                () => countAtTheEnd = Atomic.Run(tx => queue.TryComplete(tx) ? queue.Count(tx) : -1));

            Assert.Equal(isWritten ? 1 : 0, countAtTheEnd);
        },
        new() { Schedules = 150, Strategy = ExplorationStrategy.Priority });

    [Theory]
    [InlineData(3)]
    [InlineData(null)]
    public void TryDequeue_RacingOthersWithAnItemForEach_NeverFindsTheQueueEmpty(int? capacity) => Explore(async () =>
    {
        var queue = NewQueue(capacity);
        Array.ForEach([1, 2, 3], item => Atomic.Run(tx => queue.Enqueue(tx, item)));
        List<int> taken = [];

        await Together.Run(Take, Take, Take);

        Assert.Equal([1, 2, 3], taken.Order());

        void Take() => taken.Add(Atomic.Run(tx => queue.TryDequeue(tx, out var item) ? item : 0));
    });

    [Fact]
    public void PriorityQueue_WithRacingProducers_StaysOrdered() => Explore(async () =>
    {
        var queue = new TPriorityQueue<int, int>();
        var taken = 0;

        await Together.Run(
            () => Array.ForEach([4, 1], item => Atomic.Run(tx => queue.Enqueue(tx, item, item))),
            () => Array.ForEach([2, 3], item => Atomic.Run(tx => queue.Enqueue(tx, item, item))),
            () => taken = Atomic.Run(queue.Dequeue));

        Assert.Equal(Enumerable.Range(1, 4).Where(item => item != taken), Atomic.Run(tx => queue.Drain(tx)));
        Assert.Equal(0, Atomic.Run(queue.Count));
    });

    private static void Explore(Func<Task> scenario) => Explorer.Run(scenario, new() { Schedules = 40 });

    private static TQueue<int> NewQueue(int? capacity) => capacity is { } bound ? new(bound) : new();

    private static async Task ReadToEnd(TQueue<int> queue, List<int> items)
    {
        while (await queue.Reader.WaitToReadAsync())
        {
            if (queue.Reader.TryRead(out var item))
            {
                items.Add(item);
            }
        }
    }

    private static async Task<bool> Succeeds<TException>(Func<Task> call)
        where TException : Exception
    {
        try
        {
            await call();
            return true;
        }
        catch (TException)
        {
            return false;
        }
    }
}
