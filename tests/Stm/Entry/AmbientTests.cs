namespace Stm.Tests;

/// <summary>Code that was not handed the <see cref="Tx"/>: <see cref="TVar{T}.Current"/>, <see cref="Atomic.Current"/> and <c>RunOrJoin</c>.</summary>
public sealed class AmbientTests
{
    private readonly TVar<int> _x = new(1) { Name = "x" };
    private readonly TVar<int> _y = new(2);

    [Fact]
    public void Current_ReadInABody_IsPartOfTheTransaction()
    {
        var attempts = 0;

        Atomic.Run(tx =>
        {
            var sum = new[] { _x, _y }.Sum(variable => variable.Current);
            if (attempts++ == 0)
            {
                Elsewhere.Set(_x, 10);
            }

            _y.Current = sum;
        });

        Assert.Equal((12, 2), (_y.Current, attempts));
    }

    [Fact]
    public void Current_SetOutsideABody_IsRefusedByName()
    {
        Assert.StartsWith("x was set outside a transaction", Assert.Throws<InvalidOperationException>(() => _x.Current++).Message);
        Assert.Equal(1, _x.Value);
    }

    [Fact]
    public void Transaction_IsCurrentInItsBodyAlone()
    {
        var (inHook, elsewhere) = (true, true);

        var seen = Atomic.Run(tx =>
        {
            _x.Write(tx, 5);
            tx.OnCommit(() => inHook = Atomic.IsInTransaction);
            Elsewhere.Do(() => elsewhere = Atomic.IsInTransaction);
            return (Atomic.IsInTransaction, _x.Read(Atomic.Current));
        });

        Assert.Equal(((true, 5), false, false), (seen, inHook, elsewhere));
        Assert.Contains("RunOrJoin", Assert.Throws<InvalidOperationException>(() => _x.Read(Atomic.Current)).Message);
    }

    [Fact]
    public void RunOrJoin_InsideABody_CommitsOrIsDiscardedWithIt()
    {
        Atomic.RunOrJoin(tx => _x.Current = 7);

        Assert.Throws<AException>(() => Atomic.Run(tx =>
        {
            Atomic.RunOrJoin(tx => _x.Current++);
            Assert.Equal(8, _x.Read(tx));
            throw new AException();
        }));

        Assert.Equal(7, _x.Value);
    }

    [Fact]
    public void RunOrJoin_WhoseBodyThrowsIntoACatch_LeavesNoneOfItsWrites()
    {
        Atomic.Run(tx =>
        {
            _y.Current = 20;
            Assert.Throws<AException>(() => Atomic.RunOrJoin(tx =>
            {
                (_x.Current, _y.Current) = (0, 0);
                throw new AException();
            }));
        });

        Assert.Equal((1, 20), (_x.Value, _y.Value));
    }

    [Fact]
    public async Task RunOrJoin_ThatWaitsInsideABody_MakesTheWholeTransactionWait()
    {
        var call = Atomic.RunAsync(tx =>
        {
            _y.Current = 20;
            Atomic.RunOrJoin(tx => tx.Check(_x.Current > 1));
        });
        Assert.Equal((false, 2), (call.IsCompleted, _y.Value));

        _x.Set(2);

        await call.Bounded();
        Assert.Equal(20, _y.Value);
    }
}
