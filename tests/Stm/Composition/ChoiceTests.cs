namespace Stm.Tests;

public sealed class ChoiceTests
{
    private readonly TVar<int> _x = new(0);
    private readonly TVar<int> _y = new(0);

    [Theory, MemberData(nameof(Shapes.All), MemberType = typeof(Shapes))]
    [Trait("Row", "stm.orelse.left-bias")]
    public void OrElse_BothCouldRun_TakesTheFirst(Shape shape)
    {
        var result = shape.Run(tx => tx.OrElse(tx => Mark(tx, _x, "left"), tx => Mark(tx, _y, "right")));

        Assert.Equal(("left", 1, 0), (result, _x.Value, _y.Value));

        static string Mark(Tx tx, TVar<int> variable, string label)
        {
            variable.Write(tx, 1);
            return label;
        }
    }

    [Theory, MemberData(nameof(Shapes.All), MemberType = typeof(Shapes))]
    [Trait("Row", "stm.orelse.discards-left-writes")]
    public void OrElse_FirstRetries_DiscardsItsWrites(Shape shape)
    {
        var result = shape.Run(tx =>
        {
            _x.Write(tx, 1);
            return tx.OrElse(
                tx =>
                {
                    new[] { _x, _y }.WriteAll(tx, 2);
                    return tx.Retry<(int, int)>();
                },
                tx => (_x.Read(tx), _y.Read(tx)));
        });

        Assert.Equal(((1, 0), 1, 0), (result, _x.Value, _y.Value));
    }

    [Theory, MemberData(nameof(Shapes.All), MemberType = typeof(Shapes))]
    [Trait("Row", "stm.orelse.exception-skips-right")]
    public void OrElse_FirstThrows_SkipsTheSecond(Shape shape)
    {
        Assert.Throws<AException>(() => shape.Run(tx => tx.OrElse(
            tx =>
            {
                _x.Write(tx, 1);
                throw new AException();
            },
            tx => _x.Write(tx, 2))));

        Assert.Equal(0, _x.Value);
    }

    [Theory, MemberData(nameof(Doors.InEveryShape), MemberType = typeof(Doors))]
    [Trait("Row", "stm.orelse.wakes-on-left-reads")]
    [Trait("Row", "stm.orelse.wakes-on-right-reads")]
    [Trait("Row", "R02")]
    public async Task OrElse_EveryBranchRetried_WakesForAnyOfThem(Door door, Shape shape)
    {
        string[] labels = ["left", "middle", "right"];
        for (var written = 0; written < labels.Length; written++)
        {
            var flags = Variables.Many(labels.Length, 0);
            Func<Tx, string> Await(int i) => tx => flags[i].Read(tx) > 0 ? labels[i] : tx.Retry<string>();
            var waiter = door.Start(shape.Around(tx => tx.OrElse(tx => tx.OrElse(Await(0), Await(1)), Await(2))));
            flags[written].UntilWaitedOn();
            Assert.False(waiter.IsCompleted);

            flags[written].Set(1);

            Assert.Equal(labels[written], await waiter);
        }
    }

    [Fact]
    public void OrElse_RetryAfterItsFirstBranchReturned_DoesNotGoBackForTheSecond()
    {
        var secondRan = false;

        var committed = Atomic.TryRun(tx =>
        {
            tx.OrElse(_ => { }, _ => secondRan = true);
            tx.Retry();
        });

        Assert.Equal((false, false), (committed, secondRan));
    }

    [Theory, MemberData(nameof(Shapes.All), MemberType = typeof(Shapes))]
    public void OrElse_InnerSucceedsAndOuterRetries_DiscardsTheInnerWritesToo(Shape shape)
    {
        shape.Run(tx =>
        {
            _x.Write(tx, 1);
            tx.OrElse(
                tx =>
                {
                    tx.OrElse(tx => new[] { _x, _y }.WriteAll(tx, 2), _ => { });
                    tx.Retry();
                },
                _ => { });
        });

        Assert.Equal((1, 0), (_x.Value, _y.Value));
    }

    [Fact]
    public void OrElse_WithState_PassesItToBothBranches()
    {
        var result = Atomic.Run(tx =>
        {
            tx.OrElse(_x, static (tx, x) => tx.Check(x.Read(tx) > 0), static (tx, x) => x.Write(tx, 4));
            return tx.OrElse((X: _x, Y: _y), static (tx, s) => s.Y.Positive(tx), static (tx, s) => s.X.Positive(tx));
        });

        Assert.Equal(4, result);
    }

    [Theory, MemberData(nameof(Shapes.All), MemberType = typeof(Shapes))]
    public void Choose_SeveralCouldRun_TriesInOrderAndStopsAtTheFirst(Shape shape)
    {
        List<int> tried = [];
        var alternatives = Enumerable.Range(0, 5).Select(i => new Action<Tx>(tx =>
        {
            tried.Add(i);
            _x.Modify(tx, n => n + 10 + i);
            tx.Check(i >= 2);
        })).ToArray();

        shape.Run(tx => tx.Choose(alternatives));

        Assert.Equal([0, 1, 2], tried);
        Assert.Equal(12, _x.Value);
    }

    [Fact]
    public void Choose_NoAlternativeOrNoneReady_Retries()
    {
        Assert.False(Atomic.TryRun(tx => tx.Choose<int>(), out _));
        Assert.False(Atomic.TryRun(tx => tx.Choose(ReadOnlySpan<Action<Tx>>.Empty)));
        Assert.False(Atomic.TryRun(tx => tx.Choose(_x.Positive, _y.Positive), out _));
        Assert.Equal(1, Atomic.Run(tx => tx.OrElse(tx => tx.Choose<int>(), _ => 1)));
    }

    [Fact]
    [Trait("Row", "stm.check.true-and-false")]
    public void Check_TrueAndFalse_ReturnsAndWouldWait()
    {
        Assert.True(Atomic.TryRun(tx => tx.Check(true)));
        Assert.False(Atomic.TryRun(tx => tx.Check(false)));
    }

    [Theory, MemberData(nameof(Shapes.All), MemberType = typeof(Shapes))]
    public void TryRun_WouldWait_GivesNoResultAndLeavesNoTrace(Shape shape)
    {
        var committed = Atomic.TryRun(
            shape.Around(tx =>
            {
                _x.Swap(tx, 1);
                tx.RetryOnReturn();
                return "discarded";
            }),
            out var result);

        Assert.Equal((false, null, 0, false), (committed, result, _x.Value, _x.HasWaiters));
        Elsewhere.Set(_x, 2);
    }
}
