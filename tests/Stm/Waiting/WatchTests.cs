namespace Stm.Tests;

public sealed class WatchTests
{
    private readonly TVar<int> _x = new(0);
    private readonly TVar<int> _y = new(0);
    private int _runs;

    [Fact]
    [Trait("Row", "R39")]
    public async Task Watch_Started_YieldsNowAndThenOnlyCommittedChanges()
    {
        await using var watch = Atomic.Watch(Counted(_x.Read)).GetAsyncEnumerator();
        Assert.Equal(0, await Next(watch));
        var next = Next(watch);
        _x.UntilWaitedOn();

        _y.Set(1);
        Assert.False(Atomic.TryRun(tx => tx.Check(_x.Swap(tx, -1) > 0)));
        _x.Set(2);

        Assert.Equal((2, 2), (await next, _runs));
    }

    [Fact]
    public async Task Watch_ResultUnchanged_YieldsNothing()
    {
        await using var watch = Atomic.Watch(Counted(tx => _x.Read(tx) / 10)).GetAsyncEnumerator();
        await Next(watch);
        var next = Next(watch);

        _x.Set(5);
        Patience.Until(() => Volatile.Read(ref _runs) == 2);
        _x.Set(10);

        Assert.Equal(1, await next);
    }

    [Theory, InlineData(1), InlineData(30)]
    public async Task Watch_SlowReader_SkipsToTheNewest(int size)
    {
        var variables = Variables.Many(size, 0);
        await using var watch = Atomic.Watch(Counted(tx => tx.ReadAll(variables).Sum())).GetAsyncEnumerator();
        await Next(watch);

        Enumerable.Range(1, 5).ToList().ForEach(variables[^1].Set);

        Assert.Equal((5, 2), (await Next(watch), _runs));
    }

    [Fact]
    public async Task Watch_QueryReadsOtherVariablesNow_FollowsThem()
    {
        await using var watch = Atomic.Watch(tx => _x.Read(tx) == 0 ? -1 : _y.Read(tx)).GetAsyncEnumerator();
        Assert.Equal(-1, await Next(watch));
        _x.Set(1);
        Assert.Equal(0, await Next(watch));
        var next = Next(watch);

        _y.Set(4);

        Assert.Equal(4, await next);
    }

    [Fact]
    public async Task Watch_QueryRetries_YieldsNothingUntilItSucceeds()
    {
        await using var watch = Atomic.Watch(_x.Positive).GetAsyncEnumerator();
        var first = Next(watch);
        _x.UntilWaitedOn();

        _x.Set(3);

        Assert.Equal(3, await first);
    }

    [Fact]
    public async Task Watch_WithAComparer_ComparesWithTheLastYielded()
    {
        var close = EqualityComparer<int>.Create((a, b) => Math.Abs(a - b) < 2);
        await using var watch = Atomic.Watch(Counted(_x.Read), close).GetAsyncEnumerator();
        await Next(watch);
        var next = Next(watch);

        _x.Set(1);
        Patience.Until(() => Volatile.Read(ref _runs) == 2);
        _x.Set(2);

        Assert.Equal(2, await next);
    }

    [Theory, InlineData(true), InlineData(false)]
    public async Task Watch_CancelledByEitherToken_EndsAndLeavesNoWaiter(bool byEnumeratorToken)
    {
        using CancellationTokenSource own = new(), enumerators = new();
        await using var watch = Atomic.Watch(_x.Read, own.Token).GetAsyncEnumerator(enumerators.Token);
        await Next(watch);
        var next = Next(watch);
        _x.UntilWaitedOn();

        (byEnumeratorToken ? enumerators : own).Cancel();

        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => next);
        Assert.False(_x.HasWaiters);
    }

    [Fact]
    public async Task Watch_Cancelled_CarriesTheCallersToken()
    {
        using var source = new CancellationTokenSource();
        await using var watch = Atomic.Watch(_x.Read, source.Token).GetAsyncEnumerator();
        await Next(watch);
        _x.Set(1);
        source.Cancel();

        Assert.Equal(source.Token, (await Assert.ThrowsAnyAsync<OperationCanceledException>(() => Next(watch))).CancellationToken);
    }

    [Fact]
    public async Task Watch_EnumeratedTwice_StartsAfreshAndLeavesNoWaiter()
    {
        var stream = Atomic.Watch(_x.Read);

        Assert.Equal((0, 0), (await stream.FirstAsync().Bounded(), await stream.FirstAsync().Bounded()));
        Assert.False(_x.HasWaiters);
    }

    [Fact]
    public async Task Watch_QueryThrowsOrWrites_EndsWithTheError()
    {
        await Assert.ThrowsAsync<DivideByZeroException>(() => Atomic.Watch(tx => 1 / _x.Read(tx)).FirstAsync().Bounded());
        await Assert.ThrowsAsync<InvalidOperationException>(() => Atomic.Watch(tx => _x.Swap(tx, 1)).FirstAsync().Bounded());
        Assert.Equal(0, _x.Value);
    }

    private static async Task<int> Next(IAsyncEnumerator<int> watch)
    {
        Assert.True(await watch.MoveNextAsync().Bounded());
        return watch.Current;
    }

    private Func<Tx, int> Counted(Func<Tx, int> query) => tx =>
    {
        var result = query(tx);
        Interlocked.Increment(ref _runs);
        return result;
    };
}
