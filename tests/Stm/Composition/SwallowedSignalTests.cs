namespace Stm.Tests;

/// <summary>What a body does after its own <c>catch (Exception)</c> has caught the engine's signal.</summary>
public sealed class SwallowedSignalTests
{
    private readonly TVar<int> _x = new(0);
    private readonly TVar<int> _y = new(0);
    private readonly TVar<int> _damage = new(0);
    private int _sideEffects;

    public enum Sequel
    {
        Return,
        Throw,
        Retry,
        RetryOnReturn,
        OrElse,
        Choose,
        Catch,
        Grow,
    }

    public static TheoryData<Sequel> Sequels => [.. Enum.GetValues<Sequel>()];

    [Theory, MemberData(nameof(Sequels))]
    public void Conflict_Swallowed_StandsWhateverFollows(Sequel sequel)
    {
        foreach (var shape in new[] { Shape.Small, Shape.Large })
        {
            var (attempts, fallbacks, swallowed) = (0, 0, 0);

            var committed = Atomic.TryRun(shape.Around(tx => tx.OrElse(Branch, _ => ++fallbacks)), out var difference);

            Assert.Equal((true, 0, 2, 0, 1), (committed, difference, attempts, fallbacks, swallowed));
            AssertNoDamage();

            int Branch(Tx tx)
            {
                var x = _x.Read(tx);
                if (attempts++ == 0)
                {
                    Elsewhere.Commit(tx => new[] { _x, _y }.WriteAll(tx, x + 1));
                }

                try
                {
                    return _y.Read(tx) - x;
                }
                catch (Exception)
                {
                    swallowed++;
                    return Continue(tx, sequel);
                }
            }
        }
    }

    [Theory, MemberData(nameof(Sequels))]
    public void Retry_SwallowedOrOnReturn_StandsUntilTheChoiceWhoseBranchMadeIt(Sequel sequel)
    {
        foreach (var shape in Enum.GetValues<Shape>())
        {
            foreach (var retry in new Action<Tx>[] { SwallowRetry, tx => tx.RetryOnReturn() })
            {
                Assert.False(Atomic.TryRun(shape.Around(Branch), out _));
                Assert.Equal(7, shape.Run(tx => tx.OrElse(Branch, _ => 7)));
                Assert.Equal(7, shape.Run(tx => tx.Choose(Branch, tx => tx.Catch<int, Exception>(Branch, (_, _) => ++_sideEffects), _ => 7)));
                AssertNoDamage();

                int Branch(Tx tx)
                {
                    retry(tx);
                    return Continue(tx, sequel);
                }
            }
        }
    }

    [Theory, MemberData(nameof(Shapes.Optimistic), MemberType = typeof(Shapes))]
    public void Conflict_SwallowedAndTheReadRepeated_StillShowsNoImpossibleState(Shape shape)
    {
        List<(int, int)> seen = [];
        var attempts = 0;

        shape.Run(tx =>
        {
            var x = _x.Read(tx);
            if (attempts++ == 0)
            {
                Elsewhere.Commit(tx => new[] { _x, _y }.WriteAll(tx, 1));
            }

            for (var tries = 0; tries < 20; tries++)
            {
                try
                {
                    seen.Add((x, _y.Read(tx)));
                }
                catch (Exception)
                {
                    _damage.Write(tx, 1);
                }
            }
        });

        Assert.Equal([(1, 1)], seen.Distinct());
        AssertNoDamage();
    }

    [Theory, MemberData(nameof(Doors.Both), MemberType = typeof(Doors))]
    public async Task Retry_WrappedInAnotherException_StillWaits(Door door)
    {
        var waiter = door.Start(tx =>
        {
            try
            {
                return _x.Positive(tx);
            }
            catch (Exception e)
            {
                throw new InvalidDataException("wrapped", e);
            }
        });
        _x.UntilWaitedOn();

        _x.Set(3);

        Assert.Equal(3, await waiter);
    }

    [Fact]
    public void Retry_MadeByAFinallyBlockAsAnExceptionLeaves_IsAbsorbedByItsOwnChoice()
    {
        static int Branch(Tx tx)
        {
            try
            {
                throw new AException();
            }
            finally
            {
                tx.RetryOnReturn();
            }
        }

        Assert.Equal((true, 7), (Atomic.TryRun(tx => tx.OrElse(Branch, _ => 7), out var result), result));
    }

    [Fact]
    public void Retry_SwallowedInAQuery_IsStillRefused() =>
        Assert.Throws<InvalidOperationException>(() => Atomic.Read(SwallowRetry));

    private static void SwallowRetry(Tx tx)
    {
        try
        {
            tx.Retry();
        }
        catch (Exception)
        {
            // The mistake under test.
        }
    }

    private int Continue(Tx tx, Sequel sequel)
    {
        _damage.Write(tx, 1);
        tx.OnCommit(() => _sideEffects++);
        switch (sequel)
        {
            case Sequel.Throw:
                throw new AException();
            case Sequel.Retry:
                return tx.Retry<int>();
            case Sequel.RetryOnReturn:
                tx.RetryOnReturn();
                return -1;
            case Sequel.OrElse:
                return tx.OrElse(tx => tx.Retry<int>(), _ => -1);
            case Sequel.Choose:
                return tx.Choose(_ => -1, _ => -2);
            case Sequel.Catch:
                return tx.Catch<int, Exception>(_ => throw new AException(), (_, _) => -1);
            case Sequel.Grow:
                Variables.Many(20, 0).WriteAll(tx, 1);
                return -1;
            default:
                return -1;
        }
    }

    private void AssertNoDamage() => Assert.Equal((0, 0), (_damage.Value, _sideEffects));
}
