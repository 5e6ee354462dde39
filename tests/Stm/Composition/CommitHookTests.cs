using Stm.Exceptions;

namespace Stm.Tests;

public sealed class CommitHookTests
{
    private readonly TVar<int> _x = new(0);
    private readonly List<int> _ran = [];

    [Theory, MemberData(nameof(Shapes.All), MemberType = typeof(Shapes))]
    [Trait("Row", "R04")]
    public void Hooks_OfDiscardedBranchesAndAttempts_NeverRun(Shape shape)
    {
        var attempts = 0;

        shape.Run(tx =>
        {
            Note(tx, 1);
            tx.OrElse(tx => Note(tx, 2).Retry(), tx => Note(tx, 3));
            if (attempts++ == 0 && shape != Shape.Prioritized)
            {
                Shapes.Lose(tx);
            }
        });

        Assert.Equal([1, 3], _ran);
        Assert.Equal(shape == Shape.Prioritized ? 1 : 2, attempts);
    }

    [Theory, MemberData(nameof(Shapes.All), MemberType = typeof(Shapes))]
    public void Hooks_OfACaughtBody_NeverRun(Shape shape)
    {
        shape.Run(tx =>
        {
            tx.Catch<AException>(tx => Note(tx, 1), (tx, _) => Note(tx, -1));
            tx.Catch<AException>(
                tx =>
                {
                    Note(tx, -2);
                    throw new AException();
                },
                (tx, _) => Note(tx, 2));
        });

        Assert.Equal([1, 2], _ran);
    }

    [Fact]
    public void Hooks_Many_RunOnceInOrder()
    {
        Atomic.Run(tx =>
        {
            for (var i = 0; i < 100_000; i++)
            {
                Note(tx, i);
            }
        });
        _x.Set(1);

        Assert.True(_ran.SequenceEqual(Enumerable.Range(0, 100_000)));
    }

    [Theory, MemberData(nameof(Doors.InEveryShape), MemberType = typeof(Doors))]
    public async Task Hook_Running_IsAfterTheCommitAndOutsideTheTransaction(Door door, Shape shape)
    {
        await door.Start(shape.Around(tx =>
        {
            _x.Swap(tx, 1);
            tx.OnCommit(() =>
            {
                _ran.Add(_x.Value);
                Elsewhere.Do(() => Shape.Prioritized.Run(tx => _x.Swap(tx, 2)));
                Shape.Large.Run(tx => Note(tx, _x.Read(tx)));
            });
            Note(tx, 3);
        }));

        Assert.Equal([1, 2, 3], _ran);
    }

    [Theory, MemberData(nameof(Doors.InEveryShape), MemberType = typeof(Doors))]
    [Trait("Row", "R05")]
    public async Task Hooks_SomeThrow_TheRestRunAndTheCallerLearnsOfTheCommit(Door door, Shape shape)
    {
        Exception first = new AException(), second = new OperationCanceledException();

        var failure = await Assert.ThrowsAsync<CommitHookException>(() => door.Start(shape.Around(tx =>
        {
            _x.Write(tx, 1);
            tx.OnCommit(() => throw first);
            Note(tx, 1).OnCommit(() => throw second);
            Note(tx, 2);
        })));

        Assert.Contains("did commit", failure.Message);
        Assert.Same(first, failure.InnerException);
        Assert.Equal([first, second], failure.InnerExceptions);
        Assert.Equal(1, Atomic.Run(tx => _x.Swap(tx, 2)));
        Assert.Equal([1, 2], _ran);
    }

    [Fact]
    public async Task Hook_Throws_WaitersAreWokenAllTheSame()
    {
        var waiter = Door.RunAsync.Start(_x.Positive);
        _x.UntilWaitedOn();

        Assert.Throws<CommitHookException>(() => Atomic.TryRun(tx =>
        {
            _x.Write(tx, 1);
            tx.OnCommit(() => throw new AException());
        }));

        Assert.Equal(1, await waiter);
    }

    [Fact]
    public void Hook_Running_IsUninterruptibleAndThenTheMaskIsGone()
    {
        MaskingState? inside = null;

        Atomic.Run(tx => tx.OnCommit(() => inside = Masking.State));

        Assert.Equal((MaskingState.MaskedUninterruptible, MaskingState.Unmasked), (inside, Masking.State));
    }

    [Fact]
    [Trait("Row", "R39")]
    public void Hook_AsAChangeNotification_FiresOnceWithTheCommittedValue()
    {
        var attempts = 0;

        Atomic.Run(tx =>
        {
            Note(tx, _x.Modify(tx, n => n + 1) + 1);
            if (attempts++ == 0)
            {
                Elsewhere.Set(_x, 10);
            }
        });
        Assert.Throws<AException>(() => Atomic.Run(tx =>
        {
            Note(tx, _x.Swap(tx, -1));
            throw new AException();
        }));
        Assert.False(Atomic.TryRun(tx => Note(tx, -2).Retry()));

        Assert.Equal([11], _ran);
    }

    private Tx Note(Tx tx, int number)
    {
        tx.OnCommit(() => _ran.Add(number));
        return tx;
    }
}
