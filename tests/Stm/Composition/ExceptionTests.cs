using System.Runtime.CompilerServices;

namespace Stm.Tests;

public sealed class ExceptionTests
{
    private readonly TVar<int> _x = new(0);
    private readonly TVar<int> _y = new(0);

    [Theory, MemberData(nameof(Doors.InEveryShape), MemberType = typeof(Doors))]
    [Trait("Row", "stm.throw.rolls-back")]
    public async Task Throw_AfterAWrite_DiscardsItAndReachesTheCallerWithItsStack(Door door, Shape shape)
    {
        var thrown = new AException();

        var caught = await Assert.ThrowsAsync<AException>(() => door.Start(shape.Around(tx =>
        {
            _x.Swap(tx, 1);
            tx.OrElse(tx => tx.Catch<BException>(_ => ThrowFromHere(thrown), (_, _) => { }), _ => { });
        })));

        Assert.Same(thrown, caught);
        Assert.Contains(nameof(ThrowFromHere), caught.StackTrace);
        Assert.Equal(0, _x.Value);
        Elsewhere.Set(_x, 2);
    }

    [Fact]
    public async Task Throw_UnderRunAsync_FaultsTheTaskInsteadOfTheCall()
    {
        var call = Atomic.RunAsync(_ => throw new AException());

        await Assert.ThrowsAsync<AException>(() => call.Bounded());
    }

    [Theory, MemberData(nameof(Doors.Both), MemberType = typeof(Doors))]
    public async Task Throw_AfterAWait_ReachesTheWaiterAndNotTheCommitter(Door door)
    {
        var waiter = door.Start<int>(tx =>
        {
            _y.Write(tx, _x.Positive(tx));
            throw new AException();
        });
        _x.UntilWaitedOn();

        _x.Set(1);

        await Assert.ThrowsAsync<AException>(() => waiter);
        Assert.Equal(0, _y.Value);
    }

    [Theory, MemberData(nameof(Shapes.All), MemberType = typeof(Shapes))]
    [Trait("Row", "stm.throw.new-tvar-survives-with-initial-value")]
    public void Throw_CarryingANewVariable_LeavesItUsableWithItsInitialValue(Shape shape)
    {
        var caught = Assert.Throws<AException>(() => shape.Run(tx =>
        {
            var made = new TVar<int>(1);
            made.Write(tx, 2);
            throw new AException { Data = { ["v"] = made } };
        }));

        var v = Assert.IsType<TVar<int>>(caught.Data["v"]);
        Assert.Equal(1, v.Value);
        v.Set(3);
        Assert.Equal(3, v.Value);
    }

    [Theory, MemberData(nameof(Shapes.All), MemberType = typeof(Shapes))]
    [Trait("Row", "stm.catch.rolls-back-body-only")]
    public void Catch_BodyThrows_DiscardsOnlyTheBodysWrites(Shape shape)
    {
        var z = new TVar<int>(0);

        var result = shape.Run(tx =>
        {
            _x.Write(tx, 1);
            return tx.Catch<(int, int), AException>(
                tx =>
                {
                    _x.Write(tx, 2);
                    _y.Write(tx, 2);
                    throw new AException();
                },
                (tx, _) =>
                {
                    z.Write(tx, 3);
                    return (_x.Read(tx), _y.Read(tx));
                });
        });

        Assert.Equal(((1, 0), 1, 0, 3), (result, _x.Value, _y.Value, z.Value));
    }

    [Theory, MemberData(nameof(Shapes.All), MemberType = typeof(Shapes))]
    [Trait("Row", "stm.catch.other-type-propagates")]
    public void Catch_OfAnotherType_LetsTheExceptionAbortEverything(Shape shape)
    {
        Assert.Throws<AException>(() => shape.Run(tx =>
        {
            _x.Write(tx, 1);
            tx.Catch<BException>(_ => throw new AException(), (_, _) => { });
        }));

        Assert.Equal(0, _x.Value);
    }

    [Theory, MemberData(nameof(Shapes.All), MemberType = typeof(Shapes))]
    [Trait("Row", "stm.catch.does-not-catch-retry")]
    public void Catch_BodyRetries_DoesNotRunTheHandler(Shape shape)
    {
        var handled = false;

        var result = shape.Run(tx => tx.OrElse(
            tx => tx.Catch<string, Exception>(tx => tx.Retry<string>(), (_, _) => (handled = true).ToString()),
            _ => "right"));

        Assert.Equal(("right", false), (result, handled));
    }

    [Theory, MemberData(nameof(Shapes.All), MemberType = typeof(Shapes))]
    [Trait("Row", "stm.catch.catches-runtime-errors")]
    public void Catch_DivisionByZero_IsHandledLikeAnyException(Shape shape)
    {
        var result = shape.Run(tx => tx.Catch<int, Exception>(tx => 1 / _x.Swap(tx, 5), (_, _) => -1));

        Assert.Equal((-1, 0), (result, _x.Value));
    }

    [Theory, MemberData(nameof(Shapes.Optimistic), MemberType = typeof(Shapes))]
    public void Catch_BodyMeetsAConflict_DoesNotRunTheHandler(Shape shape)
    {
        var (attempts, handled) = (0, 0);

        var sum = shape.Run(tx => tx.Catch<int, Exception>(
            tx =>
            {
                var x = _x.Read(tx);
                if (attempts++ == 0)
                {
                    Elsewhere.Commit(tx => new[] { _x, _y }.WriteAll(tx, 1));
                }

                return x + _y.Read(tx);
            },
            (_, _) => handled++));

        Assert.Equal((2, 0), (sum, handled));
    }

    [Theory, MemberData(nameof(Doors.InEveryShape), MemberType = typeof(Doors))]
    public async Task Catch_HandlerRetries_WaitsOnWhatTheBodyRead(Door door, Shape shape)
    {
        var waiter = door.Start(shape.Around(tx => tx.Catch<int, DivideByZeroException>(tx => 6 / _x.Read(tx), (tx, _) => tx.Retry<int>())));
        _x.UntilWaitedOn();

        _x.Set(2);

        Assert.Equal(3, await waiter);
    }

    [Fact]
    public void Catch_HandlerThrowsTheSameType_GoesToTheNextCatchOut()
    {
        AException first = new(), second = new();

        var caught = Atomic.Run(tx => tx.Catch<Exception, AException>(
            tx => tx.Catch<Exception, AException>(_ => throw first, (tx, e) =>
            {
                Assert.Same(first, e);
                _x.Write(tx, 1);
                throw second;
            }),
            (_, e) => e));

        Assert.Same(second, caught);
        Assert.Equal(0, _x.Value);
    }

    [Fact]
    public void Catch_BodysFinallyBlockWrites_ThatIsDiscardedToo()
    {
        Atomic.Run(tx => tx.Catch<AException>(
            tx =>
            {
                try
                {
                    throw new AException();
                }
                finally
                {
                    _x.Write(tx, 1);
                }
            },
            (tx, _) => _y.Write(tx, 1)));

        Assert.Equal((0, 1), (_x.Value, _y.Value));
    }

    [Fact]
    public void Catch_CancellationThrownByTheBodyItself_IsAnOrdinaryException()
    {
        var result = Atomic.Run(tx => tx.Catch<string, OperationCanceledException>(_ => throw new OperationCanceledException(), (_, _) => "handled"));

        Assert.Equal("handled", result);
    }

    [Theory, InlineData(false), InlineData(true)]
    public void ExceptionFilter_OfTheCaller_RunsOnlyOnceTheFailedAttemptIsGone(bool blocksForEver)
    {
        var discarded = Variables.Many(20, 0);
        var handled = false;
        try
        {
            Atomic.Run(tx =>
            {
                discarded.WriteAll(tx, 1);
                tx.Check(!blocksForEver);
                throw new AException();
            });
        }
        catch (Exception) when (Atomic.TryRun(Shape.Large.Around(tx => _x.Write(tx, 1)), out _))
        {
            handled = true;
        }

        Assert.Equal((true, 1, 0), (handled, _x.Value, discarded.Sum(variable => variable.Value)));
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void ThrowFromHere(Exception exception) => throw exception;
}
