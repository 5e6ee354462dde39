namespace Stm.Tests;

public sealed class CommutingAddTests
{
    private readonly TVar<long> _total = new(100);

    [Theory, MemberData(nameof(Shapes.All), MemberType = typeof(Shapes))]
    public void Add_RivalAddsMeanwhile_BothCountWithNoConflict(Shape shape)
    {
        var attempts = 0;

        shape.Run(tx =>
        {
            attempts++;
            _total.Add(tx, 1);
            Elsewhere.Commit(tx => _total.Add(tx, 10));
            _total.Add(tx, -3);
        });

        Assert.Equal((108, 1), (_total.Value, attempts));
    }

    [Theory, MemberData(nameof(Shapes.All), MemberType = typeof(Shapes))]
    public void Add_MixedWithReadsAndWrites_ActsInProgramOrder(Shape shape)
    {
        var seen = shape.Run(tx =>
        {
            _total.Add(tx, 1);
            var (afterAdd, again) = (_total.Read(tx), _total.Read(tx));
            _total.Add(tx, 2);
            var beforeWrite = _total.Swap(tx, 7);
            _total.Add(tx, 3);
            return (afterAdd, again, beforeWrite, _total.Read(tx));
        });

        Assert.Equal((101, 101, 103, 10), seen);
        Assert.Equal(10, _total.Value);
    }

    [Theory, MemberData(nameof(Shapes.Optimistic), MemberType = typeof(Shapes))]
    public void Add_ThenRead_ConflictsLikeAnyRead(Shape shape)
    {
        var attempts = 0;

        var seen = shape.Run(tx =>
        {
            _total.Add(tx, 1);
            var seen = _total.Read(tx);
            if (attempts++ == 0)
            {
                Elsewhere.Commit(tx => _total.Add(tx, 10));
            }

            return seen;
        });

        Assert.Equal((111, 111), (seen, _total.Value));
    }

    [Theory, MemberData(nameof(Shapes.All), MemberType = typeof(Shapes))]
    public void Add_OverwrittenInADiscardedBranch_IsAnAddAgain(Shape shape)
    {
        shape.Run(tx =>
        {
            _total.Add(tx, 1);
            tx.OrElse(
                tx =>
                {
                    _total.Add(tx, 20);
                    _total.Write(tx, 0);
                    tx.Retry();
                },
                tx => _total.Add(tx, 2));
        });

        Assert.Equal(103, _total.Value);
    }

    [Fact]
    public void Add_ToAnIntAndADecimal_CommutesToo()
    {
        var (count, price, attempts) = (new TVar<int>(int.MaxValue), new TVar<decimal>(0.5m), 0);

        Atomic.Run(tx =>
        {
            attempts++;
            Add(tx);
            Elsewhere.Commit(Add);
        });

        Assert.Equal((int.MinValue + 1, 1m, 1), (count.Value, price.Value, attempts));

        void Add(Tx tx)
        {
            count.Add(tx, 1);
            price.Add(tx, 0.25m);
        }
    }

    [Fact]
    public void Add_ThatOverflowsADecimalAtTheCommit_ThrowsAndCommitsNothing()
    {
        var price = new TVar<decimal>(decimal.MaxValue);

        Assert.Throws<OverflowException>(() => Atomic.Run(tx =>
        {
            _total.Add(tx, 1);
            price.Add(tx, 1);
        }));

        Assert.Equal((100, decimal.MaxValue), (_total.Value, price.Value));
    }

    [Fact]
    public void Add_PastTheLargestValue_Wraps()
    {
        Atomic.Run(tx => _total.Add(tx, long.MaxValue));

        Assert.Equal(long.MinValue + 99, _total.Value);
    }

    [Fact]
    public async Task Add_Committed_WakesAWaiter()
    {
        var waiter = Door.RunAsync.Start(tx => _total.Read(tx) > 100 ? _total.Read(tx) : tx.Retry<long>());
        _total.UntilWaitedOn();

        Atomic.Run(tx => _total.Add(tx, 1));

        Assert.Equal(101, await waiter);
    }

    [Fact]
    public void Add_DuringAQuery_IsNotSeenByIt()
    {
        var seen = Atomic.Read(tx =>
        {
            Elsewhere.Commit(tx => _total.Add(tx, 1));
            return _total.Read(tx);
        });

        Assert.Equal((100, 101), (seen, _total.Value));
    }
}
