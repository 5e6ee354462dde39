namespace Stm.Tests;

public sealed class MetricsTests : IDisposable
{
    private readonly Counters _counters = new();
    private readonly TVar<int> _x = new(0) { Name = "x" };

    public void Dispose() => _counters.Dispose();

    [Theory, MemberData(nameof(Doors.Both), MemberType = typeof(Doors))]
    [Trait("Row", "R40")]
    public async Task NamedTransaction_ThreeConflictsAndOneWait_AreCountedApartUnderItsName(Door door)
    {
        var attempts = 0;
        var call = door.Start(tx =>
        {
            tx.SetName("booking");
            if (attempts++ >= 3)
            {
                return _x.Positive(tx);
            }

            Shapes.Lose(tx, "seat");
            return 0;
        });
        Patience.Until(() => _counters.Of("booking").Waits > 0);

        _x.Set(1);

        await call;
        Assert.Equal((1, 3, 1, 0), _counters.Of("booking"));
        Assert.Equal(3, _counters.Total("stm.conflicts", "booking", "seat"));
    }

    [Theory, MemberData(nameof(Shapes.Optimistic), MemberType = typeof(Shapes))]
    public void Conflict_FoundByALaterRead_IsBlamedOnTheVariableThatWentStale(Shape shape)
    {
        TVar<int> calm = new(0) { Name = "calm" }, later = new(0) { Name = "later" };
        var attempts = 0;

        shape.Run(tx =>
        {
            tx.SetName("scan");
            tx.ReadAll([calm, _x]);
            if (attempts++ == 0)
            {
                Elsewhere.Commit(tx => new[] { later, _x }.WriteAll(tx, 1));
            }

            later.Read(tx);
        });

        Assert.Equal((1, 1, 0, 0), _counters.Of("scan"));
        Assert.Equal(1, _counters.Total("stm.conflicts", "scan", "x"));
    }

    [Fact]
    public void Priority_Granted_IsCountedOnce()
    {
        var body = Shape.Prioritized.Around(_x.Read);

        Atomic.Run(tx =>
        {
            tx.SetName("slow");
            body(tx);
        });

        Assert.Equal((1, 8, 0, 1), _counters.Of("slow"));
    }

    [Fact]
    public async Task Watch_BetweenTwoResults_CountsAWaitUnderItsName()
    {
        var results = Atomic.Watch(tx => Named(tx, "watch")).Take(2).ToArrayAsync().Bounded();
        _x.UntilWaitedOn();

        _x.Set(1);

        await results;
        Assert.Equal((2, 0, 1, 0), _counters.Of("watch"));
    }

    [Fact]
    public void Transaction_ThatThrowsOrWouldWait_CountsNothing()
    {
        Assert.Throws<DivideByZeroException>(() => Atomic.Run(tx => 1 / Named(tx, "failed")));
        Assert.False(Atomic.TryRun(tx => tx.Check(Named(tx, "failed") > 0)));

        Assert.Equal((0, 0, 0, 0), _counters.Of("failed"));
    }

    [Theory, MemberData(nameof(Shapes.All), MemberType = typeof(Shapes))]
    public void Name_OfOneTransaction_DoesNotStickToTheNext(Shape shape)
    {
        shape.Run(tx => Named(tx, "first") + Named(tx, "last"));
        shape.Run(_x.Read);

        Assert.Equal((0, 1), (_counters.Of("first").Commits, _counters.Of("last").Commits));
    }

    [Fact]
    public void Name_OfAVariable_SurvivesWaitersComingAndGoing()
    {
        using var source = new CancellationTokenSource();
        var waiter = Door.RunAsync.Start(_x.Positive, source.Token);
        source.Cancel();
        Patience.Until(() => waiter.IsCompleted);

        Assert.Equal(("x", null, "snap"), (_x.Name, new TVar<int>(0).Name, new SnapVar<int>(new SnapContext(), 0) { Name = "snap" }.Name));
    }

    [Fact]
    public async Task Listener_Throws_BreaksNoTransaction()
    {
        using var faulty = new Counters(() => throw new AException());
        var waiter = Door.RunAsync.Start(_x.Positive);

        Shape.Prioritized.Run(tx => _x.Write(tx, 1));

        Assert.Equal(1, await waiter);
    }

    private int Named(Tx tx, string name)
    {
        tx.SetName(name);
        return _x.Read(tx);
    }
}
