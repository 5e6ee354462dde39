using System.Runtime.CompilerServices;

namespace Stm.Exceptions.Tests;

/// <summary>A long-lived fiber pays for what is in progress, and for nothing that has ended.</summary>
[Collection(nameof(Alone))]
public sealed class RetentionTests
{
    private static readonly AsyncLocal<object> s_request = new();

    [Fact]
    public async Task Timeouts_ByTheThousandInOneFiberAndAllPendingAtOnce_End()
    {
        const int Count = 5_000;
        var (time, expired, timedOut) = (new FakeTimeProvider(), new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously), 0);

        // If each went through the waits and throws of the others, this would take many minutes.
        await InFiber(() =>
        {
            var calls = Task.WhenAll(Enumerable.Range(0, Count).Select(async _ =>
            {
                await Assert.ThrowsAsync<TimeoutException>(() => Fiber.TimeoutAsync(Second, OperateAsync, time));
                Interlocked.Increment(ref timedOut);
            }));
            time.Advance(Second);
            expired.SetResult();
            return calls;
        });
        Assert.Equal(Count, timedOut);

        async Task OperateAsync(CancellationToken token)
        {
            await expired.Task;
            await Task.Delay(-1, token);
        }
    }

    [Fact]
    public async Task Timeouts_EachStartingTheNext_KeepNoChain()
    {
        var (turn, last) = (0, new Gate());
        WeakReference? first = null;
        _ = StartAsync(Task.CompletedTask);
        await last.Reached;
        Garbage.AssertCollected(first!);
        last.Open();

        async Task StartAsync(Task previous)
        {
            var ended = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
            await Fiber.TimeoutAsync(Timeout.InfiniteTimeSpan, () => TurnAsync(previous, ended.Task));
            ended.SetResult();
        }

        // A block that is still open when a later one ends is kept as its parent, so each waits for the one before it.
        async Task TurnAsync(Task previous, Task own)
        {
            await previous.ConfigureAwait(ConfigureAwaitOptions.ForceYielding);
            first ??= new(Flow.Current.Scope);
            if (++turn < 100)
            {
                _ = StartAsync(own);
                return;
            }

            await last.PassAsync();
        }
    }

    [Fact]
    public async Task Fibers_Finished_AreNotKeptByALinkOrAScope()
    {
        var service = await Parked(Forever);
        await FiberScope.RunAsync(async scope =>
        {
            var linked = new Gate();
            Func<Fiber>[] starts =
            [
                () => Fiber.Fork(() => Task.Run(service.Link)),
                () => Link(Fiber.Fork(linked.PassAsync)),
                () => scope.Fork(Nothing),
                () => Kill(scope.Fork(Forever)),
            ];
            foreach (var start in starts)
            {
                var fiber = Garbage.Track(start);
                await Until(() =>
                {
                    Garbage.Collect();
                    return !fiber.IsAlive;
                });
            }

            Fiber Link(Fiber fiber)
            {
                fiber.Link();
                linked.Open();
                return fiber;
            }

            static Fiber Kill(Fiber fiber)
            {
                _ = fiber.KillAsync();
                return fiber;
            }
        }).Bounded();
        await Killed(service);
    }

    [Fact]
    public async Task Link_FromAFiberThatIsHeld_HearsOfADeadlock()
    {
        var supervisor = await Parked(() =>
        {
            Fiber.Fork(() => new MVar<int>().TakeAsync()).Link();
            return Forever();
        });
        Garbage.CollectUntil(() => supervisor.Status == FiberStatus.Finished);
        Assert.IsType<BlockedIndefinitelyOnMVarException>((await Ends<LinkedFiberException>(supervisor)).InnerException);
    }

    [Fact]
    public void WaitsAndTimers_Dropped_KeepNoAsyncLocalValue()
    {
        var box = new MVar<int>();
        Func<Task>[] drops =
        [
            () => Fiber.DelayAsync(TimeSpan.FromMinutes(1)),
            () => Fiber.TimeoutAsync(TimeSpan.FromMinutes(1), () => new TaskCompletionSource().Task),
            () => box.ReadAsync().AsTask(),
            () => Safe.FinallyAsync(Nothing, Nothing),
        ];
        foreach (var drop in drops)
        {
            Garbage.AssertCollected(InARequest(drop));
        }

        box.Put(1);
    }

    [Fact]
    public async Task Registry_WhileTracking_DescribesLiveFibersAndKeepsNone()
    {
        var (untracked, gate) = (await Parked(Forever), new Gate());
        FiberRegistry.IsTracking = true;
        try
        {
            var parent = Fiber.Fork(async () =>
            {
                await Masking.UninterruptibleMaskAsync(_ => Nothing());
                return (Fiber.Fork(() => Safe.FinallyAsync(Nothing, gate.PassAsync)), await Parked(Forever));
            });
            var (stuck, idle) = await parent.JoinAsync().Bounded();
            await gate.Reached;
            var kill = stuck.KillAsync();

            Assert.Equal(
                [(stuck, parent, MaskingState.MaskedUninterruptible, "ThreadKilled"), (idle, parent, MaskingState.Unmasked, "")],
                FiberRegistry.Describe().Select(fiber => (fiber.Fiber, fiber.Parent, fiber.Masking, string.Concat(fiber.Pending.Select(Events.NameOf)))));
            Assert.Null(FiberRegistry.IdOf(untracked));
            Garbage.AssertCollected(Garbage.Track(() => Fiber.Fork(Forever)));
            gate.Open();
            await Task.WhenAll(kill, Killed(idle), Killed(untracked)).Bounded();
        }
        finally
        {
            FiberRegistry.IsTracking = false;
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static WeakReference InARequest(Func<Task> drop) => Garbage.Track(() =>
    {
        var request = new object();
        ExecutionContext.Run(ExecutionContext.Capture()!, _ => StartWith(request), null);
        return request;

        void StartWith(object value)
        {
            s_request.Value = value;
            _ = drop();
        }
    });
}
