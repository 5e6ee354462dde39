namespace Stm.Exceptions;

/// <summary>Something in progress that a throw may end: an entry in a <see cref="Mailbox"/>'s ring.</summary>
internal abstract class Wait : Place
{
    /// <summary>Where it stands, while it is in a ring.</summary>
    public Flow? Site { get; private set; }

    public abstract bool IsOver { get; }

    /// <summary>The throw that it waits to deliver, and withdraws if it is interrupted.</summary>
    public virtual Throw? Outgoing => null;

    /// <summary>Whether it can be interrupted under an ordinary mask.</summary>
    protected virtual bool OpensMask => true;

    /// <summary>Whether a throw could still have an effect on it.</summary>
    protected virtual bool IsListening => !IsOver;

    /// <summary>Called under the mailbox's lock. False if <see cref="Offer"/> would do nothing.</summary>
    public bool Wants(Throw thrown) => IsListening && Site!.Admits(thrown, OpensMask);

    /// <summary>Called under the mailbox's lock. The oldest pending throw that it wants.</summary>
    public Throw? OldestWanted() => IsListening ? Site!.OldestAdmitted(OpensMask) : null;

    /// <summary>Called under the locks of the mailbox and the throw. True if the exception will now be raised here.</summary>
    public bool Offer(Throw thrown) => Accept(thrown);

    /// <inheritdoc cref="Offer"/>
    protected abstract bool Accept(Throw thrown);

    protected void Enlist(Flow flow)
    {
        if (flow.Mailbox is { } mailbox)
        {
            Site = flow;
            mailbox.Add(this);
        }
    }

    protected void Delist()
    {
        Site?.Mailbox!.Remove(this);
        Site = null;
    }
}
