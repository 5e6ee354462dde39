namespace Stm.Tests;

public sealed class RetryTests
{
    private readonly TVar<int> _x = new(0);
    private readonly TVar<int> _y = new(0);
    private int _attempts;

    [Theory, MemberData(nameof(Doors.InEveryShape), MemberType = typeof(Doors))]
    [Trait("Row", "stm.retry.writes-invisible-while-blocked")]
    public async Task Waiter_Parked_HasWrittenNothing(Door door, Shape shape)
    {
        var waiter = door.Start(shape.Around(tx => _x.Modify(tx, n => n + 1) + _y.Positive(tx)));
        _y.UntilWaitedOn();
        Assert.Equal((false, 0), (waiter.IsCompleted, _x.Value));

        _y.Set(1);

        await waiter;
        Assert.Equal(1, _x.Value);
    }

    [Theory, MemberData(nameof(Doors.InEveryShape), MemberType = typeof(Doors))]
    [Trait("Row", "stm.retry.reruns-only-on-relevant-change")]
    public async Task Waiter_Parked_RunsAgainOnlyWhenWhatItReadIsWritten(Door door, Shape shape)
    {
        var waiter = door.Start(shape.Around(tx =>
        {
            _y.Write(tx, -1);
            var x = _x.Read(tx);
            Interlocked.Increment(ref _attempts);
            tx.Check(x >= 2);
        }));
        Assert.Equal(1, AttemptsOnceParked(atLeast: 1));

        _y.Set(1);
        Shape.Large.Run(tx => _y.Write(tx, _x.Read(tx)));
        Shape.Prioritized.Run(_x.Read);
        Atomic.Read(_x.Read);
        Atomic.Run(tx => tx.OrElse(tx => tx.Check(_x.Swap(tx, 5) > 0), _ => { }));
        Assert.Equal(1, AttemptsOnceParked(atLeast: 1));

        _x.Set(1);
        Assert.Equal(2, AttemptsOnceParked(atLeast: 2));

        _x.Set(2);
        await waiter;
        Assert.Equal(3, _attempts);

        int AttemptsOnceParked(int atLeast)
        {
            Patience.Until(() => Volatile.Read(ref _attempts) >= atLeast && _x.HasWaiters);
            return _attempts;
        }
    }

    [Theory]
    [InlineData(Door.Run, Shape.Small), InlineData(Door.Run, Shape.Large)]
    [InlineData(Door.RunAsync, Shape.Small), InlineData(Door.RunAsync, Shape.Large)]
    [Trait("Row", "R01")]
    public async Task LostWakeUp_CommitFallsBetweenTheReadAndTheRetry_RunsAgainUnprompted(Door door, Shape shape)
    {
        var result = await door.Start(shape.Around(tx =>
        {
            var x = _x.Read(tx);
            if (_attempts++ == 0)
            {
                Elsewhere.Set(_x, 1);
            }

            tx.Check(x > 0);
            return x;
        }));

        Assert.Equal((1, 2, false), (result, _attempts, _x.HasWaiters));
    }

    [Theory, MemberData(nameof(Doors.Both), MemberType = typeof(Doors))]
    [Trait("Row", "R06")]
    public async Task StaleWaiter_WaitsNextOnAnotherVariable_IsNotWokenByTheFirst(Door door)
    {
        var first = door.Start(_x.Positive);
        _x.UntilWaitedOn();
        _x.Set(1);
        await first;
        var second = door.Start(tx =>
        {
            _attempts++;
            return _y.Positive(tx);
        });
        _y.UntilWaitedOn();
        Assert.False(_x.HasWaiters);

        _x.Set(2);
        _y.Set(7);

        Assert.Equal((7, 2), (await second, _attempts));
    }

    [Theory, MemberData(nameof(Doors.InEveryShape), MemberType = typeof(Doors))]
    public async Task Waiter_WokenByOneVariable_LeavesTheOthersToo(Door door, Shape shape)
    {
        var waiter = door.Start(shape.Around(tx => tx.Choose(_y.Positive, _y.Positive, _x.Positive)));
        _x.UntilWaitedOn();
        _y.UntilWaitedOn();

        _x.Set(1);

        Assert.Equal((1, false, false), (await waiter, _x.HasWaiters, _y.HasWaiters));
    }

    [Theory, MemberData(nameof(Shapes.All), MemberType = typeof(Shapes))]
    public async Task Waiters_ManyOnOneVariable_AreAllWokenByACommitOfAnyShape(Shape shape)
    {
        var waiters = Enumerable.Range(0, 1000).Select(_ => Door.RunAsync.Start(_x.Positive)).ToArray();
        Assert.DoesNotContain(waiters, waiter => waiter.IsCompleted);

        shape.Run(tx => _x.Swap(tx, 1));

        Assert.Equal(1000, (await Task.WhenAll(waiters)).Sum());
    }

    [Fact]
    public async Task Waiter_Woken_DoesNotResumeOnTheCommittersStack()
    {
        var gate = new Gate();
        var waiter = Task.Run(async () =>
        {
            var ranOn = await Atomic.RunAsync(tx => _x.Positive(tx) > 0 ? Thread.CurrentThread : null);
            gate.Pass();
            return ranOn;
        });
        _x.UntilWaitedOn();

        // If the waiter ran inside the commit, the commit would be stuck at the gate.
        var committer = await Patience.OnThread(() =>
        {
            _x.Set(1);
            return Thread.CurrentThread;
        });
        gate.Open();

        Assert.NotSame(committer, await waiter.Bounded());
    }

    [Fact]
    public async Task Waiter_UnderRunAsync_KeepsTheCallersAsyncLocals()
    {
        var local = new AsyncLocal<string> { Value = "waiter" };
        var waiter = Door.RunAsync.Start(tx => _x.Positive(tx) > 0 ? local.Value : null);
        local.Value = "committer";

        _x.Set(1);

        Assert.Equal("waiter", await waiter);
    }

    [Fact]
    [Trait("Row", "R15")]
    public async Task OldestWaiter_NewerOnesTakeTurnsAndStop_GetsThePermit()
    {
        // A newcomer may overtake. What is promised is that no waiter sleeps while the permit is free.
        int Take(Tx tx) => _x.Swap(tx, _x.Positive(tx) - 1);
        var workers = Enumerable.Range(0, 4).Select(async _ =>
        {
            var turns = 0;
            for (var i = 0; i < 200; i++)
            {
                turns += await Atomic.RunAsync(Take);
                Atomic.Run(tx => _x.Modify(tx, n => n + 1));
            }

            return turns;
        }).ToArray();

        _x.Set(1);

        var turns = await Task.WhenAll(workers).Bounded();
        Assert.Equal([200, 200, 200, 200], turns);
        Assert.Equal(1, _x.Value);
    }
}
