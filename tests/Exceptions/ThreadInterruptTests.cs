namespace Stm.Exceptions.Tests;

/// <summary><see cref="Thread.Interrupt"/> may end a wait, and must never break a wake-up.</summary>
public sealed class ThreadInterruptTests
{
    [Fact]
    public async Task Take_ThreadInterrupted_LeavesTheQueue()
    {
        var box = new MVar<int>();
        Thread? thread = null;
        var fiber = await Parked(Fiber.ForkThread(() =>
        {
            thread = Thread.CurrentThread;
            return box.Take();
        }));
        thread!.Interrupt();
        await Ends<ThreadInterruptedException>(fiber);
        box.Put(1);
        Assert.Equal(1, box.Read());
    }

    [Fact]
    public async Task Wake_UnderAPendingThreadInterrupt_WakesAndLeavesItPending()
    {
        var waiter = new Waiter(WaitKind.Event, CancellationToken.None);
        var parked = await Parked(Fiber.ForkThread(waiter.Park));
        Fiber waker;
        lock (waiter)
        {
            // Holding the monitor makes the waker block, which is where an interrupt strikes.
            Thread? thread = null;
            waker = Fiber.ForkThread(() =>
            {
                Thread.CurrentThread.Interrupt();
                Volatile.Write(ref thread, Thread.CurrentThread);
                Assert.True(waiter.Wake());
                Assert.Throws<ThreadInterruptedException>(() => Thread.Sleep(1));
            });
            Patience.Until(() => Volatile.Read(ref thread) is { ThreadState: var state } && (state & (ThreadState.WaitSleepJoin | ThreadState.Stopped)) != 0);
        }

        await Task.WhenAll(parked.JoinAsync(), waker.JoinAsync()).Bounded();
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task Wake_InterruptedWhileQueueingTheContinuation_StillResumesIt(bool parksFirst)
    {
        var waiter = new Waiter(WaitKind.Event, CancellationToken.None);
        var resumed = new Gate();
        await Patience.OnThread(() =>
        {
            SynchronizationContext.SetSynchronizationContext(new ContendedQueue());
            Thread.CurrentThread.Interrupt();
            Action[] steps = [Park, () => Assert.True(waiter.Wake())];
            steps[parksFirst ? 0 : 1]();
            steps[parksFirst ? 1 : 0]();
            Assert.Throws<ThreadInterruptedException>(() => Thread.Sleep(1));
        });
        await resumed.PassAsync();

        void Park() => Then(waiter.ParkAsync(), resumed.Open);

        static void Then(ValueTask wait, Action continuation) => wait.GetAwaiter().UnsafeOnCompleted(continuation);
    }

    [Fact]
    public async Task Call_InterruptedTwice_IsMadeAgainAndLeavesTheInterruptPending()
    {
        await Patience.OnThread(() =>
        {
            var calls = 0;
            Assert.Equal(3, Unbroken.Call(0, _ => ++calls switch
            {
                1 => throw new ThreadInterruptedException(),
                2 => throw new TaskSchedulerException(new ThreadInterruptedException()),
                _ => calls,
            }));
            Assert.Throws<ThreadInterruptedException>(() => Thread.Sleep(1));
        });
    }

    /// <summary>Stands in for the thread pool's queue at the rare moment when adding to it has to wait for a lock.</summary>
    private sealed class ContendedQueue : SynchronizationContext
    {
        public override void Post(SendOrPostCallback d, object? state)
        {
            Thread.Sleep(1);
            base.Post(d, state);
        }
    }
}
