namespace Stm.Tests;

public sealed class EntryPointTests
{
    private readonly TVar<int> _x = new(0);

    [Fact]
    public async Task StateForms_Called_PassTheStateAndReturnTheResult()
    {
        Atomic.Run(_x, static (tx, x) => x.Write(tx, 1));
        Assert.Equal(1, Atomic.Run(_x, static (tx, x) => x.Swap(tx, 2)));
        await Atomic.RunAsync(_x, static (tx, x) => x.Write(tx, x.Read(tx) + 1));
        Assert.Equal(3, await Atomic.RunAsync(_x, static (tx, x) => x.Swap(tx, 4)));
        Assert.True(Atomic.TryRun(_x, static (tx, x) => x.Write(tx, x.Read(tx) + 1)));
        Assert.True(Atomic.TryRun(_x, static (tx, x) => x.Swap(tx, 6), out var previous));
        Assert.Equal((5, 6), (previous, Atomic.Read(_x, static (tx, x) => x.Read(tx))));
        List<int> seen = [];
        Atomic.Read((_x, seen), static (tx, s) => s.seen.Add(s._x.Read(tx)));
        Assert.Equal([6], seen);
    }

    [Fact]
    public void RunAsync_NoNeedToWait_CompletesBeforeItReturns()
    {
        var call = Atomic.RunAsync(tx => _x.Write(tx, 1));

        Assert.Equal((true, 1), (call.IsCompletedSuccessfully, _x.Value));
    }

    [Fact]
    [Trait("Row", "R21")]
    public async Task Body_ThatOnlyReadsATask_IsNotMistakenForAnAsyncOne()
    {
        var pending = new TaskCompletionSource().Task;
        var job = new TVar<Task>(pending);

        Assert.Same(pending, Atomic.Run(tx => job.Read(tx)));
        Assert.Same(pending, await Atomic.RunAsync(tx => job.Read(tx)));
    }

    [Fact]
    public void NullArgument_ToAnyCall_IsRefusedAtOnceByName()
    {
        var context = new SnapContext();
        var snap = new SnapVar<int>(context, 0);
        (string Name, Action Call)[] calls =
        [
            ("body", () => Atomic.Run(null!)),
            ("body", () => Atomic.Run<int>(null!)),
            ("body", () => Atomic.Run(1, (Action<Tx, int>)null!)),
            ("body", () => Atomic.Run<int, int>(1, null!)),
            ("body", () => Atomic.RunAsync(null!).AsTask()),
            ("body", () => Atomic.RunAsync<int>(null!).AsTask()),
            ("body", () => Atomic.RunAsync(1, (Action<Tx, int>)null!).AsTask()),
            ("body", () => Atomic.RunAsync<int, int>(1, null!).AsTask()),
            ("body", () => Atomic.TryRun(null!)),
            ("body", () => Atomic.TryRun<int>(null!, out _)),
            ("body", () => Atomic.TryRun(1, (Action<Tx, int>)null!)),
            ("body", () => Atomic.TryRun<int, int>(1, null!, out _)),
            ("query", () => Atomic.Read(null!)),
            ("query", () => Atomic.Read(1, (Action<Tx, int>)null!)),
            ("query", () => Atomic.Read<int>(null!)),
            ("query", () => Atomic.Read<int, int>(1, null!)),
            ("query", () => Atomic.Watch<int>(null!)),
            ("body", () => context.WithSnapshot((Action)null!)),
            ("body", () => context.WithSnapshot((Func<int>)null!)),
            ("body", () => context.WithSnapshotAsync((Func<Task>)null!)),
            ("body", () => context.WithSnapshotAsync((Func<Task<int>>)null!)),
            ("body", () => context.WithSnapshotAsync((Func<ValueTask>)null!)),
            ("body", () => context.WithSnapshotAsync((Func<ValueTask<int>>)null!)),
            ("context", () => _ = new SnapVar<int>(null!, 0)),
            ("change", () => snap.Modify(null!)),
        ];

        Assert.All(calls, call => Assert.Throws<ArgumentNullException>(call.Name, call.Call));
    }

    [Fact]
    public void NullArgument_InsideABody_IsRefusedByNameAndCommitsNothing()
    {
        (string Name, Action<Tx> Step)[] steps =
        [
            ("first", tx => tx.OrElse(null!, _ => { })),
            ("second", tx => tx.OrElse(_ => { }, null!)),
            ("first", tx => tx.OrElse(null!, _ => 1)),
            ("second", tx => tx.OrElse(_ => 1, null!)),
            ("second", tx => tx.OrElse(1, (_, _) => { }, null!)),
            ("first", tx => tx.OrElse(1, null!, (_, n) => n)),
            ("alternatives", tx => tx.Choose(tx => tx.Retry(), null!)),
            ("alternatives", tx => tx.Choose(tx => tx.Retry<int>(), null!)),
            ("body", tx => tx.Catch<Exception>(null!, (_, _) => { })),
            ("handler", tx => tx.Catch<Exception>(_ => { }, null!)),
            ("body", tx => tx.Catch<int, Exception>(null!, (_, _) => 1)),
            ("handler", tx => tx.Catch<int, Exception>(_ => 1, null!)),
            ("action", tx => tx.OnCommit(null!)),
            ("variables", tx => tx.ReadAll<int>(null!)),
            ("variables", tx => tx.ReadAll([_x, null!])),
            ("name", tx => tx.SetName(null!)),
            ("change", tx => _x.Modify(tx, null!)),
            ("variable", tx => TVarExtensions.Add(null!, tx, 1)),
        ];

        Assert.All(steps, step => Assert.Equal(step.Name, Assert.ThrowsAny<ArgumentException>(() => Atomic.Run(tx =>
        {
            _x.Write(tx, 1);
            step.Step(tx);
        })).ParamName));

        Assert.Equal(0, _x.Value);
    }

    [Fact]
    public void DefaultTx_Used_SaysWhereToGetARealOne()
    {
        Action<Tx>[] uses =
        [
            tx => _x.Read(tx),
            tx => _x.Write(tx, 1),
            tx => tx.Retry(),
            tx => tx.RetryOnReturn(),
            tx => tx.OnCommit(() => { }),
            tx => tx.OrElse(_ => { }, _ => { }),
        ];

        Assert.All(uses, use => Assert.Contains("Atomic", Assert.Throws<InvalidOperationException>(() => use(default)).Message));
    }
}
