using Stm;
using Stm.Coyote;
using Stm.Exceptions;

public class Scenarios
{
    private static readonly ExplorationOptions EveryOrder = new() { Strategy = ExplorationStrategy.Exhaustive };

    [Fact]
    public void ThreeTasksOfTwoIncrements_InAllNinetyOrders_LoseNothing()
    {
        var report = Explorer.Run(
            async () =>
            {
                var count = new TVar<int>(0);
                await Task.WhenAll(Task.Run(Twice), Task.Run(Twice), Task.Run(Twice));
                Assert.Equal(6, count.Value);

                void Twice()
                {
                    Atomic.Run(tx => count.Modify(tx, seen => seen + 1));
                    Atomic.Run(tx => count.Modify(tx, seen => seen + 1));
                }
            },
            EveryOrder);

        Assert.Equal((90, true), (report.Schedules, report.IsComplete));
    }

    [Fact]
    public void Increment_SplitOverTwoTransactions_IsToldAndReplays()
    {
        var failure = Assert.Throws<ScheduleFailedException>(() => Explorer.Run(() => IncrementTwice(new(), new())));
        var again = Assert.Throws<ScheduleFailedException>(() => Explorer.Replay(() => IncrementTwice(new(), new()), failure.Trace));

        Assert.Equal(["task 1", "task 2", "task 2", "task 1", "scenario"], failure.Steps.Select(step => step.Actor));
        Assert.Matches(@"Scenarios\.cs:\d+  read count = 0", failure.Message);
        Assert.Equal(failure.Message, again.Message);
    }

    [Fact]
    public void Increment_SplitButUnderOneLock_LosesNothing() => Assert.True(Explorer.Run(
        () =>
        {
            var gate = new Lock();
            return IncrementTwice(gate, gate);
        },
        EveryOrder).IsComplete);

    [Fact]
    public void Deadlock_OnAQueue_NamesTheWaiter()
    {
        var failure = Assert.Throws<ScheduleFailedException>(() => Explorer.Run(async () =>
        {
            var orders = new TQueue<string>();
            await Fiber.Fork(() => Atomic.RunAsync(orders.Dequeue)).JoinAsync();
        }));

        Assert.Matches(@"fiber 1 +Scenarios\.cs:\d+  orders\.Dequeue\(\), waits for a change", failure.Message);
    }

    [Fact]
    public void Delay_WithATokenAndOptions_IsControlled() => Explorer.Run(
        async () =>
        {
            using var source = new CancellationTokenSource(TimeSpan.FromHours(1));
            var delay = Task.Delay(Timeout.Infinite, source.Token);
            await delay.WaitAsync(Timeout.InfiniteTimeSpan).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            Assert.True(delay.IsCanceled);
        },
        new() { Schedules = 20 });

    [Fact]
    public void ThreadPool_Called_IsRefusedWithItsPlace() => Assert.Matches(
        @"ThreadPool\.QueueUserWorkItem at Scenarios\.cs:\d+ .* Use Task\.Run",
        Assert.Throws<ScheduleFailedException>(() => Explorer.Run(() => Task.FromResult(ThreadPool.QueueUserWorkItem(_ => { })))).Message);

    private static async Task IncrementTwice(Lock first, Lock second)
    {
        var count = new TVar<int>(0);
        await Task.WhenAll(Task.Run(() => Increment(first)), Task.Run(() => Increment(second)));
        Assert.Equal(2, count.Value);

        void Increment(Lock gate)
        {
            lock (gate)
            {
                var seen = Atomic.Run(count.Read);
                Atomic.Run(tx => count.Write(tx, seen + 1));
            }
        }
    }
}
