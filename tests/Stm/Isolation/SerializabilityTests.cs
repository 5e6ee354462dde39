namespace Stm.Tests;

public sealed class SerializabilityTests
{
    private readonly TVar<int> _x = new(0);
    private readonly TVar<int> _y = new(0);
    private int _attempts;

    [Theory, MemberData(nameof(Shapes.Optimistic), MemberType = typeof(Shapes))]
    public void LostUpdate_RivalCommitsAfterTheRead_BothCount(Shape shape)
    {
        shape.Run(tx =>
        {
            var seen = _x.Read(tx);
            Once(tx => _x.Write(tx, 10));
            _x.Write(tx, seen + 1);
        });

        Assert.Equal((11, 2), (_x.Value, _attempts));
    }

    [Theory, MemberData(nameof(Shapes.Optimistic), MemberType = typeof(Shapes))]
    [Trait("Row", "R10")]
    public void WriteSkew_RivalClearsItsFlagFirst_OnlyOneIsCleared(Shape shape)
    {
        TVar<bool> mine = new(true), theirs = new(true);

        shape.Run(tx =>
        {
            ClearIfBothSet(tx, mine, theirs);
            Once(tx => ClearIfBothSet(tx, theirs, mine));
        });

        Assert.Equal((true, false), (mine.Value, theirs.Value));
    }

    [Theory, InlineData(Shape.Small), InlineData(Shape.Large)]
    [Trait("Row", "R10")]
    public async Task WriteSkew_RacedRoundAfterRound_ExactlyOneFlagIsCleared(Shape shape)
    {
        const int Rounds = 500;
        TVar<bool>[] left = Variables.Many(Rounds, true), right = Variables.Many(Rounds, true);
        var arrivals = 0;

        await Task.WhenAll(Race(left, right), Race(right, left));

        Assert.All(left.Zip(right), flags => Assert.NotEqual(flags.First.Value, flags.Second.Value));

        Task Race(TVar<bool>[] own, TVar<bool>[] other) => Patience.OnThread(() =>
        {
            for (var round = 0; round < Rounds; round++)
            {
                var body = shape.Around(tx => ClearIfBothSet(tx, own[round], other[round]));

                // Line up if the rival is running, but do not pay a time slice a round on a busy machine.
                Interlocked.Increment(ref arrivals);
                for (var spins = 0; spins < 2000 && Volatile.Read(ref arrivals) < 2 * (round + 1); spins++)
                {
                    Thread.SpinWait(1);
                }

                Atomic.Run(body);
            }
        });
    }

    [Theory, MemberData(nameof(Shapes.Optimistic), MemberType = typeof(Shapes))]
    public void Conflict_RivalWritesAnUnrelatedVariable_DoesNotHappen(Shape shape)
    {
        shape.Run(tx =>
        {
            _x.Modify(tx, n => n + 1);
            Once(tx => _y.Write(tx, 5));
        });

        Assert.Equal((1, 5, 1), (_x.Value, _y.Value, _attempts));
    }

    [Theory, MemberData(nameof(Shapes.Optimistic), MemberType = typeof(Shapes))]
    public void BlindWrite_RivalWritesTheSameVariable_LaterCommitStands(Shape shape)
    {
        shape.Run(tx =>
        {
            _x.Write(tx, 1);
            Once(tx => _x.Write(tx, 2));
        });

        Assert.Equal(1, _x.Value);
    }

    [Theory, MemberData(nameof(Shapes.All), MemberType = typeof(Shapes))]
    public void DirtyRead_RivalLooksBeforeTheCommit_SeesNothing(Shape shape)
    {
        (int, int, int) seen = default;

        shape.Run(tx =>
        {
            _x.Swap(tx, 1);
            Elsewhere.Do(() => seen = (_x.Value, Atomic.Run(_x.Read), Atomic.Read(_x.Read)));
        });

        Assert.Equal((0, 0, 0), seen);
        Assert.Equal(1, _x.Value);
    }

    [Theory, MemberData(nameof(Shapes.Optimistic), MemberType = typeof(Shapes))]
    public void RealTimeOrder_CommitFinishedOnAnotherThread_IsSeenByTheNextCall(Shape shape)
    {
        for (var value = 1; value <= 5; value++)
        {
            Elsewhere.Set(_x, value);
            Assert.Equal((value, value), (shape.Run(_x.Read), Atomic.Read(_x.Read)));
        }
    }

    [Theory, InlineData(true), InlineData(false)]
    public void DiscardedBranch_WhatItReadChanges_TransactionRunsAgain(bool byRetry)
    {
        foreach (var shape in new[] { Shape.Small, Shape.Large, Shape.Growing })
        {
            var x = new TVar<int>(0);
            _attempts = 0;

            shape.Run(tx =>
            {
                _y.Write(tx, byRetry
                    ? tx.OrElse(x.Positive, _ => -1)
                    : tx.Catch<int, DivideByZeroException>(tx => 49 / x.Read(tx), (_, _) => -1));
                Once(tx => x.Write(tx, 7));
            });

            Assert.Equal(7, _y.Value);
        }
    }

    [Fact]
    public void TryRun_Conflict_RunsAgainInsteadOfGivingUp()
    {
        var committed = Atomic.TryRun(
            tx =>
            {
                var previous = _x.Modify(tx, n => n + 1);
                Once(tx => _x.Write(tx, 10));
                return previous;
            },
            out var result);

        Assert.Equal((true, 10, 11), (committed, result, _x.Value));
    }

    private static void ClearIfBothSet(Tx tx, TVar<bool> own, TVar<bool> other)
    {
        if (own.Read(tx) && other.Read(tx))
        {
            own.Write(tx, false);
        }
    }

    private void Once(Action<Tx> rival)
    {
        if (_attempts++ == 0)
        {
            Elsewhere.Commit(rival);
        }
    }
}
