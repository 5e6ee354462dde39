namespace Stm.Exceptions;

/// <summary>A block of a fiber, such as the body of a timeout, that can be thrown at by itself.</summary>
internal sealed class Scope(Mailbox mailbox, Scope? parent)
{
    private static long s_lastRank;

    private int _closed;

    /// <summary>At most the rank of any scope yet to begin, and above that of all the others.</summary>
    public static long NextRank => Volatile.Read(ref s_lastRank) + 1;

    /// <summary>Orders scopes by when they began, from 1. A whole fiber ranks as 0.</summary>
    public long Rank { get; } = Interlocked.Increment(ref s_lastRank);

    public Scope? Parent => parent;

    public bool IsClosed => Volatile.Read(ref _closed) != 0;

    /// <summary>Throws at the block without waiting for the exception to be raised.</summary>
    public void Interrupt(Exception exception) => mailbox.Post(new Throw(exception, this));

    /// <summary>Drops what is or will be thrown at the block.</summary>
    public void Close()
    {
        Interlocked.Exchange(ref _closed, 1);
        mailbox.Review();
    }
}
