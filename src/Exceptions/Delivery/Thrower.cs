namespace Stm.Exceptions;

/// <summary>Waits for a throw to be raised, and withdraws it if interrupted first.</summary>
internal sealed class Thrower(Throw outgoing) : Waiter(WaitKind.Event, CancellationToken.None)
{
    public override Throw Outgoing => outgoing;

    public static ValueTask SendAsync(Throw thrown)
    {
        thrown.Scope.Mailbox.Post(thrown);
        return thrown.IsPending ? WaitAsync(thrown) : default;
    }

    protected override bool Accept(Throw thrown)
    {
        if (!base.Accept(thrown))
        {
            return false;
        }

        outgoing.Settle(raised: false);
        return true;
    }

    private static async ValueTask WaitAsync(Throw thrown)
    {
        var thrower = new Thrower(thrown);
        thrown.Tell(thrower);
        try
        {
            await thrower.ParkAsync().ConfigureAwait(false);
        }
        finally
        {
            // Accept runs under our own mailbox's lock, and so must not take the target's.
            thrown.Scope.Mailbox.Drop(thrown);
        }
    }
}
