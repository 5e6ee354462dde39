namespace Stm.Exceptions;

/// <summary>Something in progress that a throw may end: an entry in a <see cref="Mailbox"/>'s list of waits.</summary>
internal abstract class Wait
{
    private Flow? _flow;

    public Wait? Next { get; set; }

    public Wait? Previous { get; set; }

    public abstract bool IsOver { get; }

    /// <summary>Whether it can be interrupted under an ordinary mask.</summary>
    protected virtual bool OpensMask => true;

    /// <summary>Whether a throw could still have an effect on it.</summary>
    protected virtual bool IsListening => !IsOver;

    /// <summary>Called under the mailbox's locks. False if <see cref="Offer"/> would do nothing.</summary>
    public bool Wants(Throw thrown) => IsListening && _flow!.Admits(thrown, OpensMask);

    /// <summary>Called under the mailbox's locks. True if the exception will now be raised here.</summary>
    public bool Offer(Throw thrown) => Wants(thrown) && Accept(thrown);

    /// <inheritdoc cref="Offer"/>
    protected abstract bool Accept(Throw thrown);

    protected void Enlist(Flow flow)
    {
        if (flow.Mailbox is { } mailbox)
        {
            _flow = flow;
            mailbox.Add(this);
        }
    }

    protected void Delist()
    {
        _flow?.Mailbox!.Remove(this);
        _flow = null;
    }
}
