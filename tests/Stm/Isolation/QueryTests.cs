namespace Stm.Tests;

public sealed class QueryTests
{
    private readonly TVar<int> _x = new(0);

    [Theory, InlineData(2), InlineData(9), InlineData(50)]
    public void Query_WritersCommitBetweenItsReads_RunsOnceOnOneState(int size)
    {
        var variables = Variables.Many(size, 1);
        var runs = 0;

        var sum = Atomic.Read(tx =>
        {
            runs++;
            var sum = 0;
            foreach (var variable in variables)
            {
                sum += variable.Read(tx);
                Elsewhere.Commit(tx => variables.WriteAll(tx, variable.Read(tx) + 1));
            }

            return sum + tx.ReadAll(variables).Sum();
        });

        Assert.Equal((2 * size, 1, size + 1), (sum, runs, variables[0].Value));
    }

    [Theory, MemberData(nameof(Shapes.All), MemberType = typeof(Shapes))]
    public void Query_WriterOfAnyShape_CommitsWithoutWaitingAndUnseen(Shape shape)
    {
        var y = new TVar<int>(0);

        var seen = Atomic.Read(tx =>
        {
            var first = _x.Read(tx);
            Elsewhere.Do(() => shape.Run(tx => new[] { _x, y }.WriteAll(tx, _x.Read(tx) + 1)));
            return (first, _x.Read(tx), y.Read(tx), y.Value);
        });

        Assert.Equal((0, 0, 0, 1), seen);
    }

    [Theory, InlineData(true), InlineData(false)]
    public async Task Queries_ManyOpenAndClosedInEitherOrder_EachKeepsItsOwnState(bool oldestFirst)
    {
        var rarelyWritten = new TVar<int>(0);
        List<(Gate Gate, Task<(int, int)> Seen, int Opened)> queries = [];
        for (var i = 0; i < 12; i++)
        {
            var gate = new Gate();
            queries.Add((gate, Patience.OnThread(() => Atomic.Read(tx =>
            {
                gate.Pass();
                return (_x.Read(tx), rarelyWritten.Read(tx));
            })), i));
            await gate.Reached;
            _x.Set(i + 1);
            if (i == 5)
            {
                rarelyWritten.Set(1);
            }
        }

        foreach (var (gate, seen, opened) in oldestFirst ? queries : Enumerable.Reverse(queries))
        {
            gate.Open();
            Assert.Equal((opened, opened <= 5 ? 0 : 1), await seen);
            _x.Set(-1);
            rarelyWritten.Set(-1);
        }
    }

    [Fact]
    public void Query_ThatWritesHooksOrRetries_IsRefused()
    {
        var total = new TVar<long>(0);
        var snap = new SnapVar<int>(new SnapContext(), 0);
        var hooks = 0;
        Action<Tx>[] misuses =
        [
            tx => _x.Write(tx, 1),
            tx => _x.Swap(tx, 1),
            tx => _x.Modify(tx, n => n + 1),
            tx => total.Add(tx, 1),
            tx => snap.Write(tx, 1),
            tx => tx.OnCommit(() => hooks++),
            tx => tx.Retry(),
            tx => tx.Check(false),
            tx => tx.RetryOnReturn(),
            tx => tx.OrElse(tx => tx.Retry(), tx => tx.Retry()),
            tx => tx.OrElse(tx => _x.Write(tx, 1), _ => { }),
            tx => tx.Catch<Exception>(tx => tx.Retry(), (_, _) => { }),
        ];

        Assert.All(misuses, misuse => Assert.Throws<InvalidOperationException>(() => Atomic.Read(misuse)));

        Assert.Equal((0, 0, 0, 0), (_x.Value, total.Value, snap.Read(), hooks));
    }

    [Fact]
    public void Query_RetryAbsorbedOrExceptionCaught_GoesOnInTheSameState()
    {
        var seen = Atomic.Read(tx =>
        {
            Elsewhere.Set(_x, 1);
            return (
                tx.OrElse(_x.Positive, _ => -1),
                tx.Choose(_x.Positive, _x.Positive, _ => -2),
                tx.Catch<int, DivideByZeroException>(tx => 1 / _x.Read(tx), (tx, _) => _x.Read(tx) - 3));
        });

        Assert.Equal((-1, -2, -3), seen);
    }

    [Fact]
    public void Query_VariableMadeAndWrittenAfterItBegan_GivesTheInitialValue()
    {
        var seen = Atomic.Read(tx =>
        {
            var late = new TVar<int>(5);
            Elsewhere.Set(late, 6);
            return late.Read(tx);
        });

        Assert.Equal(5, seen);
    }

    [Theory, InlineData(false), InlineData(true)]
    public void OldValue_QueryEndedEitherWay_IsCollectable(bool throws)
    {
        var box = new TVar<object?>(null);
        var old = Garbage.Track(() =>
        {
            box.Set(new object());
            return box.Value!;
        });

        var failure = Record.Exception(() => Atomic.Read(tx =>
        {
            Elsewhere.Set(box, null);
            Garbage.Collect();
            Assert.NotNull(box.Read(tx));
            return throws ? throw new AException() : 0;
        }));

        Assert.Equal(throws ? typeof(AException) : null, failure?.GetType());
        Garbage.AssertCollected(old);
        GC.KeepAlive(box);
    }

    [Fact]
    public void Query_WhileOpen_KeepsNoValueThatItCannotSee()
    {
        var box = new TVar<object>("first");

        var seen = Atomic.Read(tx =>
        {
            var between = Garbage.Track(() =>
            {
                Elsewhere.Set(box, new object());
                return box.Value;
            });
            Elsewhere.Set(box, "last");
            Garbage.AssertCollected(between);
            return box.Read(tx);
        });

        Assert.Equal("first", seen);
    }
}
