using System.Threading.Channels;
using Stm.Exceptions;

namespace Stm.Coyote.Tests;

/// <summary>Several waiters on one thing. Nothing is written after the last supply, so a turn that is not passed on is a deadlock.</summary>
/// <remarks>An asynchronous call has parked by the time it returns, so the order of the calls is the order of the waiters.</remarks>
public sealed class CrowdTests
{
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Gate_TakenAndReturnedByFour_ReachesAll(bool hasEarlyPriority) => Explore(async () =>
    {
        if (hasEarlyPriority)
        {
            (Tuning.ConflictsBeforePriority, Tuning.LockRounds) = (1, 0);
        }

        var (isTaken, turns) = (new TVar<bool>(false), new TVar<int>(0));

        await Together.RunAsync(PassAsync, PassAsync, PassAsync, () => Task.Run(Pass));

        Assert.Equal(4, turns.Value);

        async Task PassAsync()
        {
            await Atomic.RunAsync(Enter);
            await Atomic.RunAsync(Leave);
        }

        void Pass()
        {
            Atomic.Run(Enter);
            Atomic.Run(Leave);
        }

        void Enter(Tx tx) => tx.Check(!isTaken.Swap(tx, true));

        void Leave(Tx tx)
        {
            isTaken.Write(tx, false);
            turns.Modify(tx, count => count + 1);
        }
    });

    [Fact]
    public void OneWrite_ThatAllCanUseWithoutWriting_ReachesAll() => Explore(async () =>
    {
        var level = new TVar<int>(0);
        Task<int>[] waiters = [Start(Positive), Start(Positive), Task.Run(() => Atomic.Run(Positive)), Task.Run(() => Start(Positive))];

        Atomic.Run(7, level.Write);

        Assert.Equal(28, (await Task.WhenAll(waiters)).Sum());

        int Positive(Tx tx) => level.Read(tx) > 0 ? level.Read(tx) : tx.Retry<int>();
    });

    [Fact]
    public void Waiters_ThatWantEachValueInTheReverseOfTheirAge_AllGoOn() => Explore(async () =>
    {
        var turn = new TVar<int>(0);
        var waiters = Array.ConvertAll([4, 3, 2, 1], mine => Start(tx => turn.Read(tx) == mine ? turn.Swap(tx, mine + 1) : tx.Retry<int>()));

        Atomic.Run(1, turn.Write);

        Assert.Equal(new[] { 4, 3, 2, 1 }, await Task.WhenAll(waiters));
    });

    [Fact]
    public void Value_ThatComesGoesAndComesAgain_ReachesWhoeverWantsIt() => Explore(async () =>
    {
        var level = new TVar<int>(0);
        Task<int>[] waiters = [Want(3), Want(1), Want(3), Want(1)];

        Array.ForEach([1, 0, 2, 0, 1], value => Atomic.Run(value, level.Write));
        Assert.Equal(2, await waiters[1] + await waiters[3]);
        Atomic.Run(3, level.Write);

        Assert.Equal(6, await waiters[0] + await waiters[2]);

        Task<int> Want(int value) => Start(tx => level.Read(tx) == value ? value : tx.Retry<int>());
    });

    [Fact]
    public void EqualValue_WrittenAfterAChangeThatNoVariableHolds_WakesAll() => Explore(async () =>
    {
        var (bell, round) = (new TVar<int>(0), 0);
        Task<int>[] waiters = [Want(2), Want(1), Want(2), Want(1)];

        Ring();
        Assert.Equal(2, await waiters[1] + await waiters[3]);
        Ring();

        Assert.Equal(4, await waiters[0] + await waiters[2]);

        Task<int> Want(int wanted) => Start(tx => bell.Read(tx) + round == wanted ? round : tx.Retry<int>());

        void Ring()
        {
            round++;
            Atomic.Run(0, bell.Write);
        }
    });

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(2000)]
    public void Item_ThatOlderWaitersRefuseThrowOnOrPeekAt_ReachesTheTaker(int capacity) => Explore(async () =>
    {
        var queue = capacity == 0 ? new TQueue<int>() : new TQueue<int>(capacity);
        Task<int>[] older =
        [
            Start(tx => queue.Peek(tx) < 0 ? 0 : tx.Retry<int>()),
            Start<int>(tx => throw new ChannelClosedException($"Item {queue.Dequeue(tx)} is of no use.")),
            Start(queue.Peek),
        ];
        var taker = Start(queue.Dequeue);

        Atomic.Run(7, queue.Enqueue);

        Assert.Equal(7, await taker);
        Atomic.Run(queue.Complete);
        Assert.Equal(0, await OrZero<ChannelClosedException>(older[0]) + await OrZero<ChannelClosedException>(older[1]));
        await OrZero<ChannelClosedException>(older[2]);
    });

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void OldestReader_CancelledAsItsItemComes_TakesItOrPassesItOn(bool isByReader) => Explore(async () =>
    {
        var queue = new TQueue<int>();
        using var source = new CancellationTokenSource();
        var (oldest, next) = (Take(queue, isByReader, source.Token), Take(queue, isByReader, CancellationToken.None));

        await Together.Run(() => Atomic.Run(7, queue.Enqueue), () => Later(source.Cancel));

        await AssertOneGetsTheItemAsync(queue, oldest, next);
    });

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void OldestReader_KilledAsItsItemComes_TakesItOrPassesItOn(bool isByReader) => Explore(async () =>
    {
        var queue = new TQueue<int>();
        var fiber = Fiber.Fork(() => Take(queue, isByReader, CancellationToken.None));
        while (fiber.Status != FiberStatus.Waiting)
        {
            Thread.Yield();
            Thread.SpinWait(1);
        }

        var next = Take(queue, isByReader, CancellationToken.None);

        await Together.RunAsync(async () => await Atomic.RunAsync(7, queue.Enqueue), fiber.KillAsync);

        await AssertOneGetsTheItemAsync(queue, fiber.JoinAsync(), next);
    });

    [Fact]
    public void OldestWriter_CancelledAsRoomIsMade_WritesOrPassesTheRoomOn() => Explore(async () =>
    {
        var queue = new TQueue<int>(1);
        using var source = new CancellationTokenSource();
        Atomic.Run(1, queue.Enqueue);
        var (oldest, next) = (WriteAsync(10, source.Token), WriteAsync(100, CancellationToken.None));

        await Together.Run(() => Atomic.Run(queue.Dequeue), () => Later(source.Cancel));

        var written = await OrZero<OperationCanceledException>(oldest);
        var read = written == 0 ? 0 : await queue.Reader.ReadAsync();
        Assert.Equal(written + await next, read + Atomic.Run(tx => queue.Drain(tx)).Sum());

        async Task<int> WriteAsync(int item, CancellationToken token)
        {
            await queue.Writer.WriteAsync(item, token);
            return item;
        }
    });

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Chooser_OfferedBothQueuesAndUsingOne_PassesTheOtherOn(bool isOneCommit) => Explore(async () =>
    {
        TQueue<int> left = new(), right = new();
        var chooser = Start(tx => tx.OrElse(left.Dequeue, right.Dequeue));
        Task<int>[] others = [Start(left.Dequeue), Start(right.Dequeue)];

        await (isOneCommit
            ? Together.Run(() => Atomic.Run(tx => { left.Enqueue(tx, 1); right.Enqueue(tx, 2); }))
            : Together.Run(() => Atomic.Run(1, left.Enqueue), () => Atomic.Run(2, right.Enqueue)));

        // Two items serve two of the three, and the one that is left gets a third.
        Task<int>[] all = [chooser, .. others];
        var first = await Task.WhenAny(all);
        var second = await Task.WhenAny(Array.FindAll(all, waiter => waiter != first));
        Assert.Equal(3, await first + await second);
        Atomic.Run(4, (others[1].IsCompleted ? left : right).Enqueue);
        Assert.Equal(7, (await Task.WhenAll(all)).Sum());
    });

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Chooser_OfferedBothQueuesAndUsingNeither_PassesBothOn(bool throws) => Explore(async () =>
    {
        TQueue<int> left = new(), right = new();
        var chooser = Start(tx => tx.OrElse(left.Dequeue, right.Dequeue) > 0 && throws ? throw new ChannelClosedException() : tx.Retry<int>());
        Task<int>[] others = [Start(left.Dequeue), Start(right.Dequeue)];

        Atomic.Run(tx => { left.Enqueue(tx, 1); right.Enqueue(tx, 2); });

        Assert.Equal(3, (await Task.WhenAll(others)).Sum());
        Atomic.Run(left.Complete);
        Assert.Equal(0, await OrZero<ChannelClosedException>(chooser));
    });

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void Writers_ParkedOnAFullQueue_AllFollowTheReader(int capacity) => Explore(async () =>
    {
        var queue = new TQueue<int>(capacity);
        var writers = Array.ConvertAll([1, 2, 3, 4, 5], async item =>
            await (item % 2 == 0 ? queue.Writer.WriteAsync(item) : Atomic.RunAsync(item, queue.Enqueue)));
        var sum = 0;

        for (var i = 0; i < writers.Length; i++)
        {
            sum += await Take(queue, isByReader: i % 2 == 0, CancellationToken.None);
        }

        await Task.WhenAll(writers);
        Assert.Equal(15, sum);
    });

    [Fact]
    public void OldestWaiter_ThatGoesOnToWaitForSomethingElse_PassesThePermitOn() => Explore(async () =>
    {
        var (semaphore, queue) = (new TSemaphore(0), new TQueue<int>());
        var oldest = Start(tx => Acquire(tx, semaphore, 1) + queue.Dequeue(tx));
        var next = Start(tx => Acquire(tx, semaphore, 1));

        Atomic.Run(1, semaphore.Release);
        Assert.Equal(1, await next);
        await Together.Run(() => Atomic.Run(1, semaphore.Release), () => Atomic.Run(7, queue.Enqueue));

        Assert.Equal(8, await oldest);
    });

    [Fact]
    public void Permits_TooFewForTheOldest_ServeAllWhomTheyCan() => Explore(async () =>
    {
        var semaphore = new TSemaphore(0);
        var waiters = Array.ConvertAll([4, 1, 1, 1], count => Start(tx => Acquire(tx, semaphore, count)));

        await Together.Run(() => Atomic.Run(2, semaphore.Release), () => Atomic.Run(1, semaphore.Release));
        Assert.Equal(3, (await Task.WhenAll(waiters[1..])).Sum());
        Atomic.Run(4, semaphore.Release);

        Assert.Equal(4, await waiters[0]);
    });

    [Fact]
    public void Permit_DisposedTwiceAtOnceAsTheOldestAcquirerIsCancelled_ReachesTheRestAndStaysOne() => Explore(async () =>
    {
        var semaphore = new TSemaphore(1);
        using var source = new CancellationTokenSource();
        var held = await semaphore.AcquireAsync();
        Task<int>[] visits = [OrZero<OperationCanceledException>(VisitAsync(source.Token)), VisitAsync(default), Task.Run(() => VisitAsync(default))];

        await Together.Run(() => held.Dispose(), () => held.Dispose(), () => Later(source.Cancel));

        Assert.InRange((await Task.WhenAll(visits)).Sum(), 2, 3);
        Assert.Equal(1, Atomic.Run(semaphore.Count));

        async Task<int> VisitAsync(CancellationToken token)
        {
            using var permit = await semaphore.AcquireAsync(token);
            Assert.Equal(0, Atomic.Run(semaphore.Count, CancellationToken.None));
            return 1;
        }
    });

    [Fact]
    public void Completion_RacingTheLastItem_EndsEveryKindOfReader() => Explore(async () =>
    {
        var queue = new TQueue<int>(2);
        var readers = Array.ConvertAll([true, false, true, false], isByReader => OrZero<ChannelClosedException>(Take(queue, isByReader, CancellationToken.None)));
        var wasWritten = false;

        await Together.Run(() => wasWritten = queue.Writer.TryWrite(7), () => queue.Writer.Complete());

        Assert.Equal(wasWritten ? 7 : 0, (await Task.WhenAll(readers)).Sum());
    });

    private static void Explore(Func<Task> scenario) => Explorer.Run(scenario, new() { Schedules = 60 });

    private static async Task<T> Start<T>(Func<Tx, T> body) => await Atomic.RunAsync(body);

    private static async Task<int> Take(TQueue<int> queue, bool isByReader, CancellationToken token) =>
        isByReader ? await queue.Reader.ReadAsync(token) : await Atomic.RunAsync(queue.Dequeue, token);

    private static int Acquire(Tx tx, TSemaphore semaphore, int count)
    {
        semaphore.Wait(tx, count);
        return count;
    }

    /// <summary>Takes about as many steps as a commit first. A bare cancellation would nearly always come before the wake-up.</summary>
    private static void Later(Action action)
    {
        Atomic.Run(1, new TQueue<int>().Enqueue);
        action();
    }

    private static async Task AssertOneGetsTheItemAsync(TQueue<int> queue, Task<int> oldest, Task<int> next)
    {
        var taken = await OrZero<OperationCanceledException>(oldest);
        if (taken != 0)
        {
            Atomic.Run(0, queue.Enqueue);
        }

        Assert.Equal(7, taken + await next);
        Assert.True(Atomic.Run(queue.IsEmpty));
    }

    private static async Task<int> OrZero<TException>(Task<int> call)
        where TException : Exception
    {
        try
        {
            return await call;
        }
        catch (TException)
        {
            return 0;
        }
    }
}
