namespace Stm.Exceptions;

/// <summary>
/// What a throw is aimed at: a whole fiber, or a block of one such as the body of a timeout. It changes only under its
/// mailbox's lock.
/// </summary>
internal sealed class Scope : Place
{
    private Scope? _parent;
    private int _closed;

    /// <summary>Makes the scope of a whole fiber, where its ring starts and ends.</summary>
    public Scope(Mailbox mailbox)
    {
        Mailbox = mailbox;
        End = Next = Previous = this;
    }

    public Scope(Scope parent, long rank)
    {
        Mailbox = parent.Mailbox;
        End = new Place();
        Rank = rank;
        ThrowsBefore = Mailbox.ThrowCount;
        _parent = parent;
    }

    public Mailbox Mailbox { get; }

    /// <summary>The waits and scopes inside this one lie between it and this place.</summary>
    public Place End { get; }

    /// <summary>The <see cref="Flow.Depth"/> of its body. A whole fiber ranks as 0.</summary>
    public long Rank { get; }

    /// <summary>The mailbox's <see cref="Mailbox.ThrowCount"/> when it began.</summary>
    public long ThrowsBefore { get; }

    /// <summary>The throws aimed at it and not yet raised, oldest first.</summary>
    public LinkedList<Throw>? Throws { get; set; }

    /// <summary>The last throw that was raised inside it and aimed at it or further out.</summary>
    public Throw? Felt { get; set; }

    public bool IsClosed => Volatile.Read(ref _closed) != 0;

    /// <summary>Itself while it is open, and then the nearest open scope around it, or else the whole fiber.</summary>
    public Scope Nearest
    {
        get
        {
            var scope = this;
            while (scope.IsClosed && scope._parent is { } parent)
            {
                scope = parent;
            }

            return scope;
        }
    }

    /// <summary>The next open scope outwards. Closed ones are forgotten, so a chain of scopes that start each other stays short.</summary>
    public Scope? Outer => _parent = _parent?.Nearest;

    /// <summary>Throws at the block without waiting for the exception to be raised.</summary>
    public void Interrupt(Exception exception, Throw? cause = null) => Mailbox.Post(new Throw(exception, this, cause));

    public void MarkClosed()
    {
        Volatile.Write(ref _closed, 1);
        Felt = null;
        _parent = Outer;
    }
}
