namespace Stm.Exceptions;

/// <summary>An exception on its way to a fiber. Its own monitor decides between raising and withdrawing it.</summary>
internal sealed class Throw
{
    private const int Pending = 0, Raised = 1, Dropped = 2;

    private static long s_lastLockOrder;

    private long _lockOrder;
    private int _state;
    private Waiter? _thrower;

    /// <param name="exception">What to raise.</param>
    /// <param name="scope">Where to raise it.</param>
    /// <param name="cause">The throw that this one passes on, through a token or to a child.</param>
    public Throw(Exception exception, Scope scope, Throw? cause = null)
    {
        Exception = exception;
        Scope = scope;
        Rank = scope.Rank;
        Origin = cause?.Origin ?? this;
        cause?.Origin.WasPassedOn = true;
    }

    public Exception Exception { get; }

    public Scope Scope { get; }

    /// <summary>What a <see cref="Mask.Barrier"/> is compared with.</summary>
    public long Rank { get; init; }

    /// <summary>The first in its line of causes, which is usually itself.</summary>
    public Throw Origin { get; }

    public bool WasPassedOn { get; private set; }

    /// <summary>A fiber whose failure has been heard once this is raised.</summary>
    public Fiber? Reports { get; init; }

    /// <summary>When it was made, by its mailbox's <see cref="Mailbox.ThrowCount"/>.</summary>
    public long Number { get; set; }

    /// <summary>Its place in its scope's queue, while it has one.</summary>
    public LinkedListNode<Throw>? Node { get; set; }

    public bool IsPending => Volatile.Read(ref _state) == Pending;

    public bool IsDropped => Volatile.Read(ref _state) == Dropped;

    // Given only when two throws meet, so that ordinary throws share no counter.
    private long LockOrder
    {
        get
        {
            if (Volatile.Read(ref _lockOrder) == 0)
            {
                Interlocked.CompareExchange(ref _lockOrder, Interlocked.Increment(ref s_lastLockOrder), 0);
            }

            return _lockOrder;
        }
    }

    public static (Throw First, Throw Second) InLockOrder(Throw one, Throw other) =>
        one == other || one.LockOrder < other.LockOrder ? (one, other) : (other, one);

    /// <summary>Has <paramref name="thrower"/> woken once the throw is raised or dropped, which it may be already.</summary>
    public void Tell(Waiter thrower)
    {
        using var held = Held.Lock(this);
        if (IsPending)
        {
            _thrower = thrower;
        }
        else
        {
            thrower.Wake();
        }
    }

    /// <summary>Decides its fate, unless that is decided, and lets its thrower go on.</summary>
    public void Settle(bool raised)
    {
        using var held = Held.Lock(this);
        if (IsPending)
        {
            Volatile.Write(ref _state, raised ? Raised : Dropped);
            _thrower?.Wake();
            _thrower = null;
        }
    }
}
