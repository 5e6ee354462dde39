namespace Stm.Tests;

public sealed class DepthTests
{
    private readonly TVar<int> _x = new(0);

    [Theory, InlineData("first"), InlineData("second"), InlineData("choose"), InlineData("catch"), InlineData("handler")]
    public void Nesting_Endless_ThrowsInsteadOfOverflowingTheStack(string through)
    {
        void Recurse(Tx tx)
        {
            _x.Modify(tx, n => n + 1);
            switch (through)
            {
                case "first":
                    tx.OrElse(Recurse, _ => { });
                    break;
                case "second":
                    tx.OrElse(tx => tx.RetryOnReturn(), Recurse);
                    break;
                case "choose":
                    tx.Choose(tx => tx.RetryOnReturn(), Recurse, _ => { });
                    break;
                case "catch":
                    tx.Catch<AException>(Recurse, (_, _) => { });
                    break;
                default:
                    tx.Catch<AException>(_ => throw new AException(), (tx, _) => Recurse(tx));
                    break;
            }
        }

        Exception? failure = null;
        var thread = new Thread(() => failure = Record.Exception(() => Atomic.Run(Recurse)), maxStackSize: 512 * 1024);
        thread.Start();

        Assert.True(thread.Join(Patience.Limit));
        Assert.IsType<InsufficientExecutionStackException>(failure);
        Assert.Equal(0, Atomic.Run(tx => _x.Swap(tx, 1)));
    }

    [Fact]
    public void Choose_AHundredThousandAlternatives_TriesEachOnceWithoutRecursing()
    {
        const int Count = 100_000;
        var tried = 0;
        var alternatives = Variables.Many(Count, 0).Select((variable, i) => new Action<Tx>(tx =>
        {
            tried++;
            _x.Write(tx, _x.Read(tx) + variable.Swap(tx, 1) + i);
            if (i < Count - 1)
            {
                tx.RetryOnReturn();
            }
        })).ToArray();

        Atomic.Run(tx => tx.Choose(alternatives));

        Assert.Equal((Count, Count - 1), (tried, _x.Value));
    }

    [Fact]
    public void OrElse_NestedDeeplyWithEveryLevelRetrying_RestoresEachLevelsValue()
    {
        List<int> seen = [];
        void Descend(Tx tx, int level)
        {
            _x.Write(tx, level);
            if (level < 200)
            {
                tx.OrElse(tx => Descend(tx, level + 1), tx => seen.Add(_x.Read(tx)));
            }

            tx.Check(level == 0);
        }

        Atomic.Run(tx => Descend(tx, 0));

        Assert.Equal(Enumerable.Range(0, 200).Reverse(), seen);
    }
}
