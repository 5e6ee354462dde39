namespace Stm.Tests;

public sealed class VariableTests
{
    private readonly TVar<int> _x = new(1);

    [Theory, MemberData(nameof(Shapes.All), MemberType = typeof(Shapes))]
    [Trait("Row", "stm.tvar.swap-and-state")]
    public void SwapAndModify_Committed_ReturnThePreviousValue(Shape shape)
    {
        Assert.Equal(1, shape.Run(tx => _x.Swap(tx, 2)));
        Assert.Equal(2, _x.Value);
        Assert.Equal(20, shape.Run(tx => _x.Modify(tx, s => s + 1) * 10));
        Assert.Equal(3, _x.Value);
    }

    [Fact]
    [Trait("Row", "stm.tvar.modify-lazy-vs-strict")]
    public void Modify_FunctionThrows_IsStrictUnlessTheValueIsLazy()
    {
        var y = new TVar<Lazy<int>>(new(1));

        Assert.Throws<AException>(() => Atomic.Run(tx => _x.Modify(tx, _ => throw new AException())));
        Atomic.Run(tx => y.Modify(tx, _ => new Lazy<int>(() => throw new AException())));

        Assert.Equal(1, _x.Value);
        Assert.Throws<AException>(() => y.Value.Value);
    }

    [Theory, MemberData(nameof(Shapes.All), MemberType = typeof(Shapes))]
    [Trait("Row", "stm.nested.readtvario-sees-committed-value")]
    [Trait("Row", "R16")]
    public void Value_InsideABodyThatWrote_IsTheCommittedValue(Shape shape)
    {
        var x = new TVar<int>(0);

        var seen = shape.Run(tx =>
        {
            x.Swap(tx, 1);
            return x.Value;
        });

        Assert.Equal((0, 1), (seen, x.Value));
    }

    [Theory, MemberData(nameof(Shapes.All), MemberType = typeof(Shapes))]
    public void ReadAll_LazySequenceWithRepeats_ReturnsOwnWritesInOrder(Shape shape)
    {
        var variables = Enumerable.Range(0, 3).Select(i => new TVar<int>(i)).ToArray();

        var seen = shape.Run(tx =>
        {
            variables[1].Write(tx, 10);
            return (tx.ReadAll(variables.Concat(Enumerable.Reverse(variables)).Where(_ => true)), tx.ReadAll(variables.ToList()), tx.ReadAll<int>([]));
        });

        Assert.Equal([0, 10, 2, 2, 10, 0], seen.Item1);
        Assert.Equal([0, 10, 2], seen.Item2);
        Assert.Empty(seen.Item3);
    }

    [Fact]
    public void Variable_WrittenThousandsOfTimesDuringAnAttempt_IsNotTakenForUnchanged()
    {
        // Every power of two at which a small version counter could wrap round.
        foreach (var writes in Enumerable.Range(0, 13).Select(bits => 1 << bits))
        {
            var x = new TVar<int>(0);
            var attempts = 0;

            Atomic.Run(tx =>
            {
                x.Modify(tx, n => n + 1);
                if (attempts++ == 0)
                {
                    Elsewhere.Do(() => Enumerable.Range(1, writes).ToList().ForEach(x.Set));
                }
            });

            Assert.Equal(writes + 1, x.Value);
            Assert.Equal(writes + 1, Atomic.Read(x.Read));
            Assert.Equal(writes + 1, Shape.Large.Run(x.Read));
        }
    }
}
