namespace Stm.Tests;

public sealed class BeforeCommitTests
{
    private readonly TVar<string> _log = new("");

    [Fact]
    public void Actions_AndThoseThatTheyAdd_RunInOrderAfterTheBody()
    {
        Atomic.Run(tx =>
        {
            tx.BeforeCommit(tx =>
            {
                _log.Current += "a";
                tx.BeforeCommit(_ => _log.Current += "c");
            });
            tx.BeforeCommit(_ => _log.Current += "b");
            _log.Current += "body ";
        });

        Assert.Equal("body abc", _log.Value);
    }

    [Fact]
    public void Action_OfADiscardedBranch_DoesNotRun()
    {
        Atomic.Run(tx => tx.OrElse(
            tx =>
            {
                tx.BeforeCommit(_ => _log.Current += "first");
                tx.Retry();
            },
            tx => tx.BeforeCommit(_ => _log.Current += "second")));

        Assert.Equal("second", _log.Value);
    }

    [Fact]
    public void Action_ThatThrows_DiscardsTheTransaction()
    {
        Assert.Throws<AException>(() => Atomic.Run(tx =>
        {
            _log.Current = "written";
            tx.BeforeCommit(_ => throw new AException());
        }));

        Assert.Equal("", _log.Value);
    }

    [Fact]
    public async Task Action_ThatWaits_MakesTheTransactionWait()
    {
        var call = Atomic.RunAsync(tx => tx.BeforeCommit(tx => tx.Check(_log.Current == "go")));
        Assert.False(call.IsCompleted);

        _log.Set("go");

        await call.Bounded();
    }

    [Fact]
    public void Action_ThatAddsItselfForEver_IsAnErrorAndNotAHang()
    {
        Assert.Contains("keeps adding itself", Assert.Throws<InvalidOperationException>(() => Atomic.Run(Again)).Message);

        static void Again(Tx tx) => tx.BeforeCommit(Again);
    }
}
