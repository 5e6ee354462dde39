namespace Stm.Tests;

public sealed class StarvationTests
{
    private readonly TVar<int> _x = new(0);
    private readonly TVar<int> _unrelated = new(0);
    private readonly Gate _gate = new();

    [Theory, MemberData(nameof(Shapes.Optimistic), MemberType = typeof(Shapes))]
    [Trait("Row", "R12")]
    public async Task SlowTransaction_OvertakenInEveryAttempt_WinsAfterTheDocumentedNumberOfConflicts(Shape shape)
    {
        var attempts = 0;
        List<Task> rivals = [];

        shape.Run(tx =>
        {
            var seen = _x.Read(tx);
            var arrived = new TaskCompletionSource();
            rivals.Add(Patience.OnThread(() => Atomic.Run(tx =>
            {
                _x.Modify(tx, n => n + 1);
                arrived.TrySetResult();
            })));
            Patience.Until(() => (attempts < 8 ? rivals[^1] : arrived.Task).IsCompleted);
            Elsewhere.Set(_unrelated, ++attempts);
            _x.Write(tx, seen + 100);
        });

        await Task.WhenAll(rivals);
        Assert.Equal((8, 9, 109, 9), (Atomic.ConflictsBeforePriority, attempts, _x.Value, _unrelated.Value));
    }

    [Fact]
    public void ConflictsFoundByARead_Repeated_AlsoEarnPriority()
    {
        using var counters = new Counters();
        var attempts = 0;

        Atomic.Run(tx =>
        {
            tx.SetName("reader");
            _x.Read(tx);
            if (attempts++ < Atomic.ConflictsBeforePriority)
            {
                Elsewhere.Commit(tx => new[] { _x, _unrelated }.WriteAll(tx, attempts));
            }

            _unrelated.Read(tx);
        });

        Assert.Equal(1, counters.Total("stm.priority_grants", "reader"));
    }

    [Fact]
    public async Task Priority_Held_StopsNoReaderAndNoWriterOfOtherVariables()
    {
        var onlyWritten = new TVar<int>(0);
        var holder = await HoldPriority(tx => onlyWritten.Write(tx, 1));

        Assert.Equal((0, 0, 0, 0), (_x.Value, Atomic.Run(_x.Read), Atomic.Read(_x.Read), Shape.Large.Run(_x.Read)));
        Atomic.Run(tx => _unrelated.Write(tx, _x.Read(tx) + 5));
        onlyWritten.Set(2);
        _gate.Open();

        await holder;
        Assert.Equal((5, 1), (_unrelated.Value, onlyWritten.Value));
    }

    [Fact]
    public async Task Priority_Held_AWriterOfWhatItReadWaitsAndThenCommits()
    {
        var holder = await HoldPriority(tx => _x.Write(tx, 1));

        // RunAsync gives its thread back while it waits, or this call would never return.
        var writer = Door.RunAsync.Start(tx => _x.Modify(tx, n => n + 10));
        Assert.Equal((false, 0), (writer.IsCompleted, _x.Value));
        _gate.Open();

        await holder;
        Assert.Equal((1, 11), (await writer, _x.Value));
    }

    [Theory, InlineData(false), InlineData(true)]
    public async Task Priority_TakenOnTheVariableThatJustBeatAReader_DoesNotHoldThatReaderUp(bool foundByARead)
    {
        var later = new TVar<int>(0);
        Task? holder = null;

        await Door.Run.Start(tx =>
        {
            var x = _x.Read(tx);
            if (holder is null)
            {
                Elsewhere.Commit(tx => new[] { _x, later }.WriteAll(tx, 1));
                Elsewhere.Do(() => holder = HoldPriority(_ => { }).GetAwaiter().GetResult());
            }

            return _unrelated.Swap(tx, foundByARead ? later.Read(tx) : x);
        });

        Assert.Equal((1, false), (_unrelated.Value, holder!.IsCompleted));
        _gate.Open();
        await holder;
    }

    [Fact]
    public async Task Priority_CallCancelledInTheQueue_HasLeftItWhenTheCallersFilterRuns()
    {
        using var source = new CancellationTokenSource();
        var holder = await HoldPriority(_ => { });
        bool RunsWithPriority()
        {
            _gate.Open();
            return Shape.Prioritized.Run(_ => true);
        }

        var attempts = 0;
        var caller = Patience.OnThread(() =>
        {
            try
            {
                Atomic.Run(
                    tx =>
                    {
                        Shapes.Lose(tx);
                        if (++attempts == Atomic.ConflictsBeforePriority)
                        {
                            source.Cancel();
                        }
                    },
                    source.Token);
                return false;
            }
            catch (OperationCanceledException) when (RunsWithPriority())
            {
                return true;
            }
        });

        Assert.True(await caller);
        await holder;
    }

    [Fact]
    public async Task Priority_ContendedOnOneVariable_GoesInOrderOfArrival()
    {
        Tuning.WatchesForStalls = false;
        var holder = await HoldPriority(_ => { });
        var queued = Enumerable.Range(0, 5).Select(_ => Door.RunAsync.Start(Shape.Prioritized.Around(tx => _x.Modify(tx, n => n + 1)))).ToArray();
        Assert.DoesNotContain(queued, call => call.IsCompleted);

        _gate.Open();

        await holder;
        Assert.Equal(Enumerable.Range(0, 5), await Task.WhenAll(queued));
    }

    [Theory, InlineData(false), InlineData(true)]
    public async Task Priority_HeldBySlowCall_DelaysNoStarvingCallThatWritesOtherVariables(bool readsTheSame)
    {
        var holder = await HoldPriority(_ => { });

        await Door.Run.Start(Shape.Prioritized.Around(tx => _unrelated.Swap(tx, 1 + (readsTheSame ? _x.Read(tx) : 0))));

        Assert.Equal((1, false), (_unrelated.Value, holder.IsCompleted));
        _gate.Open();
        await holder;
    }

    [Theory, InlineData(false), InlineData(true)]
    public async Task Priority_OfAnEarlierCall_OverrulesALaterOneWhichThenSeesNoMixedState(bool readsFirst)
    {
        var (later, y) = (new Gate(), new TVar<int>(0));
        var earlier = Door.Run.Start(Shape.Prioritized.Around(tx =>
        {
            _gate.Pass();
            new[] { _x, y }.WriteAll(tx, 1 + (readsFirst ? _x.Read(tx) : 0));
        }));
        await _gate.Reached;
        List<(int, int)> seen = [];
        var overruled = Door.Run.Start(Shape.Prioritized.Around(tx =>
        {
            var x = _x.Read(tx);
            later.Pass();
            seen.Add((x, y.Read(tx)));
        }));
        await later.Reached;

        _gate.Open();
        await earlier;
        later.Open();

        await overruled;
        Assert.Equal([(1, 1)], seen);
    }

    [Fact]
    public async Task Priority_WaitersForItAreCancelled_TheyLeaveAndTheRestGoOn()
    {
        using var source = new CancellationTokenSource();
        var holder = await HoldPriority(_ => { });
        var queued = Door.RunAsync.Start(Shape.Prioritized.Around(tx => _x.Swap(tx, -1)), source.Token);
        var writer = Door.RunAsync.Start(tx => _x.Swap(tx, -1), source.Token);
        var last = Door.RunAsync.Start(Shape.Prioritized.Around(tx => _x.Swap(tx, 1)));

        source.Cancel();
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => queued);
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => writer);
        _gate.Open();

        await holder;
        Assert.Equal(0, await last);
    }

    [Theory, MemberData(nameof(Doors.Both), MemberType = typeof(Doors))]
    public async Task Priority_HolderRetries_GivesItUpWhileItWaits(Door door)
    {
        var waiter = door.Start(Shape.Prioritized.Around(_x.Positive));
        _x.UntilWaitedOn();

        await door.Start(Shape.Prioritized.Around(tx => _x.Swap(tx, 1)));

        Assert.Equal(1, await waiter);
    }

    [Fact]
    public async Task Priority_HolderThrows_ReleasesTheQueueAndWhatItRead()
    {
        var holder = await HoldPriority(_ => { }, then: () => throw new AException());
        var writer = Door.RunAsync.Start(tx => _x.Swap(tx, 1));
        var queued = Door.RunAsync.Start(Shape.Prioritized.Around(tx => _unrelated.Swap(tx, 1)));

        _gate.Open();

        await Assert.ThrowsAsync<AException>(() => holder);
        await Task.WhenAll(writer, queued);
        Assert.Equal((1, 1), (_x.Value, _unrelated.Value));
    }

    [Fact]
    public async Task TryRun_BehindAPriorityHolder_WaitsItsTurnInsteadOfFailing()
    {
        var holder = await HoldPriority(_ => { });
        var writer = Patience.OnThread(() => Atomic.TryRun(tx => _x.Write(tx, 1)));
        _x.UntilWaitedOn();

        _gate.Open();

        await holder;
        Assert.Equal((true, 1), (await writer, _x.Value));
    }

    /// <summary>Returns once a transaction with priority has read <see cref="_x"/> and stopped at the gate.</summary>
    private async Task<Task> HoldPriority(Action<Tx> first, Action? then = null)
    {
        var holder = Door.Run.Start(Shape.Prioritized.Around(tx =>
        {
            _x.Read(tx);
            first(tx);
            _gate.Pass();
            then?.Invoke();
        }));
        await _gate.Reached;
        return holder;
    }
}
