namespace Stm.Tests;

public sealed class NestingTests
{
    private readonly TVar<int> _x = new(0);
    private readonly TVar<int> _y = new(0);

    [Theory, MemberData(nameof(Shapes.All), MemberType = typeof(Shapes))]
    [Trait("Row", "stm.nested.direct")]
    public void Run_InsideABody_ThrowsAndNeitherCommits(Shape shape)
    {
        var failure = Assert.Throws<NestedAtomicallyException>(() => shape.Run(tx =>
        {
            _x.Write(tx, 1);
            _y.Set(1);
        }));

        Assert.Equal((0, 0), (_x.Value, _y.Value));
        Assert.Contains("pass tx on", failure.Message);
    }

    [Fact]
    [Trait("Row", "stm.nested.via-lazy-value")]
    public void Run_HiddenInALazyValue_Throws()
    {
        _x.Set(4);
        var lazy = new Lazy<int>(() => Atomic.Run(_x.Read));

        Assert.Throws<NestedAtomicallyException>(() => Atomic.Run(_ => lazy.Value));
    }

    [Fact]
    public async Task EveryCall_InsideEveryKindOfBody_ThrowsSynchronouslyAndLeavesTheOuterIntact()
    {
        var context = new SnapContext();
        var snap = new SnapVar<int>(context, 0);
        Action[] calls =
        [
            () => Atomic.Run(_ => { }),
            () => Atomic.Run(_ => 1),
            () => Atomic.Run(1, (_, _) => { }),
            () => Atomic.Run(1, (_, n) => n),
            () => Atomic.RunAsync(_ => { }).AsTask(),
            () => Atomic.RunAsync(_ => 1).AsTask(),
            () => Atomic.RunAsync(1, (_, _) => { }).AsTask(),
            () => Atomic.RunAsync(1, (_, n) => n).AsTask(),
            () => Atomic.RunAsync(_ => { }, new CancellationToken(canceled: true)).AsTask(),
            () => Atomic.TryRun(_ => { }),
            () => Atomic.TryRun(_ => 1, out _),
            () => Atomic.Read(_ => { }),
            () => Atomic.Read(_ => 1),
            () => Atomic.Read(1, (_, n) => n),
            () => Atomic.Watch(_ => 1),
            () => snap.Write(1),
            () => snap.Swap(1),
            () => snap.Modify(n => n + 1),
            () => context.WithSnapshot(() => { }),
            () => context.WithSnapshotAsync(() => Task.CompletedTask),
        ];

        int Body(Tx tx)
        {
            Assert.All(calls, call => Assert.Throws<NestedAtomicallyException>(call));
            return _x.Read(tx) + 1;
        }

        Atomic.Run(tx => _x.Write(tx, Body(tx)));
        await Atomic.RunAsync(tx => _x.Write(tx, Body(tx))).Bounded();
        Assert.Equal((3, 3), (Atomic.Read(Body), await Atomic.Watch(Body).FirstAsync().Bounded()));
        Assert.Equal(0, context.WithSnapshot(snap.ReadSnapshot));
    }

    [Fact]
    public async Task Run_InsideABodyResumedAfterAWait_Throws()
    {
        var waiter = Door.RunAsync.Start(tx => _x.Positive(tx) + Atomic.Run(_y.Read));

        _x.Set(1);

        await Assert.ThrowsAsync<NestedAtomicallyException>(() => waiter);
    }

    [Fact]
    [Trait("Row", "R38")]
    public async Task Callbacks_StartedInsideABody_RunTransactionsOfTheirOwn()
    {
        using var source = new CancellationTokenSource();
        var gate = new Gate();
        var fired = new TaskCompletionSource<Task>();
        async Task Work()
        {
            await gate.PassAsync();
            Atomic.Run(tx => _y.Modify(tx, n => n + 1));
            await Assert.ThrowsAnyAsync<OperationCanceledException>(() => Door.RunAsync.Start(_x.Positive, source.Token));
        }

        var (task, timer) = Atomic.Run(_ => (Task.Run(Work), new Timer(_ => fired.SetResult(Work()), null, 0, Timeout.Infinite)));
        await using (timer)
        {
            gate.Open();
            await Atomic.RunAsync(tx => tx.Check(_y.Read(tx) == 2)).Bounded();
            source.Cancel();

            await Task.WhenAll(task, fired.Task.Unwrap()).Bounded();
        }
    }
}
