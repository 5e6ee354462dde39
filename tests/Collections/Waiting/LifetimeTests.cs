using System.Diagnostics.Metrics;
using System.Runtime.CompilerServices;
using Stm.Exceptions;

namespace Stm.Collections.Tests;

/// <summary>What promises, delays, counters and outboxes cost and keep over time.</summary>
[Collection(nameof(Alone))]
public class LifetimeTests
{
    private static readonly AsyncLocal<object?> s_request = new();

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Promises_DroppedWhileTheirSourceGoesOn_KeepNothing(bool ofFiber)
    {
        const int Choices = 20_000;
        var shutdown = new TaskCompletionSource<int>();
        var (fiber, jobs) = (Fiber.Fork(() => shutdown.Task), new TQueue<int>());
        long LiveAfter(int choices)
        {
            for (var i = 0; i < choices; i++)
            {
                var stop = ofFiber ? TPromise.FromFiber(fiber) : TPromise.FromTask(shutdown.Task);
                Now.Do(tx => jobs.Enqueue(tx, 1));
                Assert.Equal(1, Now.Get(tx => tx.OrElse(jobs.Dequeue, stop.Wait)));
            }

            return GC.GetTotalMemory(forceFullCollection: true);
        }

        var before = LiveAfter(1);

        Assert.InRange((LiveAfter(Choices) - before) / Choices, long.MinValue, 8);
        shutdown.SetResult(0);
        await fiber.JoinAsync().Bounded();
    }

    [Theory]
    [InlineData("task")]
    [InlineData("task as a task")]
    [InlineData("fiber")]
    [InlineData("system clock")]
    [InlineData("other clock")]
    public async Task PromiseOrDelay_StillPending_KeepsNoAsyncLocalOfItsCreator(string kind)
    {
        var pending = new TaskCompletionSource();
        var fiber = Fiber.Fork(() => pending.Task);
        object? made = null;

        var request = await Patience.OnThread(() => Garbage.Track(() =>
        {
            var value = s_request.Value = new();
            made = kind switch
            {
                "task" => TPromise.FromTask(pending.Task),
                "task as a task" => TPromise.FromTask(pending.Task).Task,
                "fiber" => TPromise.FromFiber(fiber),
                _ => new TDelay(TimeSpan.FromHours(1), kind == "system clock" ? null : new OtherClock()),
            };
            s_request.Value = null;
            return value;
        }));

        Garbage.AssertCollected(request);
        (made as TDelay)?.Dispose();
        pending.SetResult();
    }

    [Fact]
    public void Delay_MadeWithTheFlowSuppressed_LeavesItSuppressed()
    {
        using var suppressed = ExecutionContext.SuppressFlow();
        using var delay = new TDelay(TimeSpan.FromHours(1), new OtherClock());

        Assert.True(ExecutionContext.IsFlowSuppressed());
    }

    [Fact]
    public void Delay_OnTheSystemClock_ElapsesOffTheThreadPoolAndBeforeALongerOne()
    {
        var onPool = new List<bool>();
        var tester = Thread.CurrentThread;
        using var lengthy = new TDelay(TimeSpan.FromDays(40));
        using var listener = Listen("stm.commits", () =>
        {
            if (Thread.CurrentThread != tester)
            {
                lock (onPool)
                {
                    onPool.Add(Thread.CurrentThread.IsThreadPoolThread);
                }
            }
        });
        using var patience = new CancellationTokenSource(Patience.Limit);

        for (var i = 0; i < 3; i++)
        {
            using var brief = new TDelay(TimeSpan.FromMilliseconds(1));
            Atomic.Run(brief.Wait, patience.Token);
        }

        Patience.Until(() =>
        {
            lock (onPool)
            {
                return onPool.Count(isOnPool => !isOnPool) == 3;
            }
        });
        Assert.False(Now.Get(lengthy.HasElapsed));
    }

    [Fact]
    public async Task Counter_InTheFinallyOfAWaitThatNothingCanEnd_StillWorks()
    {
        var outcome = new TaskCompletionSource<long>();

        Abandon(outcome);
        Garbage.CollectUntil(() => outcome.Task.IsCompleted);

        Assert.Equal(2, await outcome.Task);
    }

    [Fact]
    public async Task Supervisor_OfAChildThatNothingCanWake_SeesItEndAndIsNotEndedItself()
    {
        var outcome = new TaskCompletionSource<Exception?>();

        await Patience.OnThread(() => { _ = SuperviseAsync(); });
        Garbage.CollectUntil(() => outcome.Task.IsCompleted);

        Assert.IsType<BlockedIndefinitelyOnMVarException>(await outcome.Task);

        async Task SuperviseAsync()
        {
            var child = Fiber.Fork(() => new MVar<int>().TakeAsync());
            Patience.Until(() => child.Status == FiberStatus.Waiting);
            outcome.SetResult(await Record.ExceptionAsync(() => Atomic.RunAsync(TPromise.FromFiber(child).Wait).AsTask()));
        }
    }

    [Theory]
    [InlineData(1)]
    [InlineData(10)]
    [InlineData(1000)]
    public async Task Outbox_WithAThousandWaiters_ParksEachOnce(int batchSize)
    {
        const int Callers = 1000;
        var (outbox, waits, parks) = (new TOutbox<int>(Callers), new List<Task>(), 0);
        void AddBatch()
        {
            for (var i = 0; i < batchSize && waits.Count < Callers; i++)
            {
                waits.Add(outbox.WaitUntilWrittenAsync(Now.Get(tx => outbox.Add(tx, 0))).AsTask());
            }

            if (waits.Count == Callers)
            {
                Now.Do(outbox.Complete);
            }
        }

        using var listener = Listen("stm.waits", () => Interlocked.Increment(ref parks));
        AddBatch();
        await outbox.RunAsync(async (batch, _) =>
        {
            // The last batch's callers go on first, which gives any that were woken in vain the time to park again.
            await Task.WhenAll(waits.SkipLast(batch.Count).TakeLast(batchSize));
            AddBatch();
        }).Bounded();
        await Task.WhenAll(waits).Bounded();

        Assert.Equal(Callers, parks);
    }

    [Fact]
    public async Task Outbox_WhoseWriterIsIdle_KeepsNoWrittenItem()
    {
        var outbox = new TOutbox<object>(1);
        var writer = outbox.RunAsync((_, _) => Task.CompletedTask).Bounded();

        var item = Garbage.Track(() =>
        {
            var item = new object();
            Now.Do(tx => outbox.Add(tx, item));
            return item;
        });
        await outbox.WaitUntilWrittenAsync(1).Bounded();

        Garbage.AssertCollected(item);
        Now.Do(outbox.Complete);
        await writer;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void Abandon(TaskCompletionSource<long> outcome) => _ = Task.Run(async () =>
    {
        var (counter, never) = (new TCounter(), new TVar<bool>(false));
        Now.Do(counter.Increment);
        await Assert.ThrowsAsync<BlockedIndefinitelyOnStmException>(() => Atomic.RunAsync(tx => tx.Check(never.Read(tx))).AsTask());
        GC.WaitForPendingFinalizers();
        outcome.SetFromTask(Atomic.RunAsync(tx =>
        {
            counter.Increment(tx);
            return counter.Read(tx);
        }).AsTask());
    });

    private static MeterListener Listen(string name, Action measured)
    {
        var listener = new MeterListener();
        listener.InstrumentPublished = (instrument, _) =>
        {
            if (instrument.Name == name)
            {
                listener.EnableMeasurementEvents(instrument);
            }
        };
        listener.SetMeasurementEventCallback<long>((_, _, _, _) => measured());
        listener.Start();
        return listener;
    }

    /// <summary>It has the system's timers, which capture the execution context.</summary>
    private sealed class OtherClock : TimeProvider;
}
