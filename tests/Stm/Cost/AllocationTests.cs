namespace Stm.Tests;

public sealed class AllocationTests
{
    private readonly (TVar<long> From, TVar<long> To) _accounts = (new(1_000_000), new(0));

    [Fact]
    public void Transfer_Warm_AllocatesNothingThroughAnyDoor()
    {
        using var source = new CancellationTokenSource();

        Assert.Equal(0, WarmBytes(() => Atomic.Run(_accounts, Transfer)));
        Assert.Equal(0, WarmBytes(() => Atomic.Run(_accounts, Transfer, source.Token)));
        Assert.Equal(0, WarmBytes(() => Atomic.TryRun(_accounts, Transfer)));
        Assert.Equal(0, WarmBytes(() => Assert.Same(Task.CompletedTask, Atomic.RunAsync(_accounts, Transfer).AsTask())));
        Assert.Equal(1_000_000, _accounts.From.Value + _accounts.To.Value);
    }

    [Fact]
    public void ChoiceAddAndReferenceWrite_Warm_AllocateNothing()
    {
        var text = new TVar<string>("");

        Assert.Equal(0, WarmBytes(() => Atomic.Run(_accounts, static (tx, s) => tx.OrElse(s, static (tx, _) => tx.RetryOnReturn(), Transfer))));
        Assert.Equal(0, WarmBytes(() => Atomic.Run(_accounts.To, static (tx, total) => total.Add(tx, 1))));
        Assert.Equal(0, WarmBytes(() => Atomic.Run(text, static (tx, text) => text.Swap(tx, "new"))));
    }

    [Fact]
    public void WideWrite_Warm_IsNotBoxed()
    {
        var wide = new TVar<Wide>(default);
        var pair = new TVar<(string, long)>(default);

        Assert.Equal(0, WarmBytes(() => Atomic.Run(wide, static (tx, wide) => wide.Write(tx, Wide.Of(1)))));
        Assert.Equal(0, WarmBytes(() => Atomic.Run(pair, static (tx, pair) => pair.Write(tx, ("a", 1)))));
    }

    [Fact]
    public void LargeTransaction_Warm_ReusesItsLog()
    {
        var variables = Variables.Many(200, 0L);

        Assert.Equal(0, WarmBytes(() => Atomic.Run(variables, static (tx, variables) =>
        {
            foreach (var variable in variables)
            {
                variable.Write(tx, variable.Read(tx) + 1);
            }
        })));
    }

    [Fact]
    public void VariableOfLong_Made_TakesAtMost48Bytes() => Assert.InRange(WarmBytes(() => GC.KeepAlive(new TVar<long>(0))), 1, 48);

    [Fact]
    public void Snapshot_Opened_CostsTheSameHoweverManyVariablesItCovers()
    {
        var context = new SnapContext();
        var empty = WarmBytes(() => context.WithSnapshot(() => { }));
        var variables = Enumerable.Range(0, 10_000).Select(i => new SnapVar<int>(context, i)).ToList();
        variables.ForEach(variable => variable.Write(1));

        Assert.InRange(WarmBytes(() => context.WithSnapshot(() => { })), 0, empty);
        GC.KeepAlive(variables);
    }

    [Theory, InlineData(Shape.Small), InlineData(Shape.Large), InlineData(Shape.Prioritized)]
    public void CommitConflict_Resolved_ThrowsNothingInside(Shape shape)
    {
        var attempts = 0;

        var thrown = Thrown.During(() => shape.Run(tx =>
        {
            Transfer(tx, _accounts);
            if (attempts++ == 0 && shape != Shape.Prioritized)
            {
                Elsewhere.Commit(tx => Transfer(tx, _accounts));
            }
        }));

        Assert.Equal((0, attempts), (thrown, _accounts.To.Value));
    }

    [Fact]
    public void RetryOnReturn_UnlikeRetry_ThrowsNothingInside()
    {
        Assert.Equal(0, Thrown.During(() => Atomic.TryRun(tx => tx.Choose(tx => tx.RetryOnReturn(), tx => tx.RetryOnReturn()))));
        Assert.Equal(1, Thrown.During(() => Atomic.TryRun(tx => tx.Retry())));
    }

    [Fact]
    public void WaitingMethod_AsAWholeBranch_ThrowsNothingInside()
    {
        using var delay = new TDelay(Timeout.InfiniteTimeSpan);
        var (queue, sorted) = (new TPriorityQueue<int, int>(), new TSortedMap<int, int>());

        Assert.Equal(0, Thrown.During(() => Atomic.Run(tx =>
        {
            tx.Choose(delay.Wait, new TPromise().Wait, new TSemaphore(0).Wait, _ => { });
            tx.Choose(queue.Dequeue, queue.Peek, new TPromise<int>().Wait, new TQueue<int>().Dequeue, _ => 0);
            tx.Choose(sorted.Min, sorted.Max, _ => default);
        })));
    }

    private static void Transfer(Tx tx, (TVar<long> From, TVar<long> To) accounts)
    {
        tx.Check(accounts.From.Read(tx) >= 1);
        accounts.From.Write(tx, accounts.From.Read(tx) - 1);
        accounts.To.Write(tx, accounts.To.Read(tx) + 1);
    }

    /// <summary>The least of many calls, since the runtime allocates now and then for its own ends.</summary>
    private static long WarmBytes(Action action) => Enumerable.Range(0, 20).Min(_ =>
    {
        var before = GC.GetAllocatedBytesForCurrentThread();
        action();
        return GC.GetAllocatedBytesForCurrentThread() - before;
    });
}
