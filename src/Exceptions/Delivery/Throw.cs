namespace Stm.Exceptions;

/// <summary>An exception on its way to a fiber. It changes only under <see cref="Mailbox.LockThrows"/>.</summary>
internal sealed class Throw
{
    public Throw(Exception exception, Scope? scope = null)
    {
        Exception = exception;
        Scope = scope;
        Node = new(this);
    }

    public Exception Exception { get; }

    /// <summary>The part of the fiber that it is aimed at, or null for all of it.</summary>
    public Scope? Scope { get; }

    public LinkedListNode<Throw> Node { get; }

    public bool IsQueued => Node.List is not null;

    public bool WasRaised { get; set; }

    /// <summary>Woken when the throw leaves the queue.</summary>
    public Waiter? Thrower { get; set; }
}
