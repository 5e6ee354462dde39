namespace Stm.Exceptions;

/// <summary>Waits for a throw to leave its queue, and withdraws it if interrupted first.</summary>
internal sealed class Thrower(Throw outgoing, Mailbox target) : Waiter(WaitKind.Event, CancellationToken.None)
{
    public static ValueTask SendAsync(Throw thrown, Mailbox target)
    {
        using var held = Mailbox.LockThrows();
        target.Post(thrown);
        if (!thrown.IsQueued)
        {
            return default;
        }

        thrown.Thrower = new Thrower(thrown, target);
        return thrown.Thrower.ParkAsync();
    }

    protected override bool Accept(Throw thrown)
    {
        if (!base.Accept(thrown))
        {
            return false;
        }

        target.Remove(outgoing, raised: false);
        return true;
    }
}
