namespace Stm.Exceptions;

// How an exception gets from one fiber to another.
//
// Every fiber has a mailbox with two lists: the throws not yet raised, oldest first, and the waits
// in progress. Whoever adds to one list then looks at the other, so a throw and a wait that arrive
// together cannot miss each other. Running code finds its throws by polling, at safe points.
//
// The waits are guarded by the mailbox's own monitor, so fibers that nobody throws at share no lock.
// The throws of all mailboxes are guarded by one process-wide monitor, always taken first. A throw
// involves two fibers, and that lock is what makes single steps of "queue it and park the thrower"
// and "interrupt the thrower and withdraw it". Without them, two fibers that kill each other could
// both die.

/// <summary>Matches the exceptions thrown to one fiber with its waits and safe points.</summary>
internal sealed class Mailbox(Fiber owner)
{
    private static readonly object s_throwing = new();

    private LinkedList<Throw>? _throws;
    private int _throwCount;
    private Wait? _waits;
    private int _closed;

    public Fiber Owner => owner;

    public bool IsClosed => Volatile.Read(ref _closed) != 0;

    /// <summary>Whether a <see cref="ThreadKilledException"/> was ever sent here.</summary>
    public bool WasKilled { get; private set; }

    public bool HasOpenWait
    {
        get
        {
            using var held = Held.Lock(this);
            var wait = _waits;
            while (wait is { IsOver: true })
            {
                wait = wait.Next;
            }

            return wait is not null;
        }
    }

    private bool HasThrows => Volatile.Read(ref _throwCount) != 0;

    /// <summary>Keeps every throw in the process where it is until disposed. Reentrant.</summary>
    public static Held LockThrows() => Held.Lock(s_throwing);

    /// <summary>Queues a throw, and hands it to the waits that it can interrupt.</summary>
    public void Post(Throw thrown)
    {
        using var held = LockThrows();
        WasKilled |= thrown.Exception is ThreadKilledException;
        (_throws ??= new()).AddLast(thrown.Node);
        SafePoint.CountThrows(1);
        Interlocked.Increment(ref _throwCount);

        // Older throws go first, so the whole queue is offered. Doing that in vain would make a pile of throws quadratic.
        if (IsStale(thrown) || IsWanted(thrown))
        {
            Dispatch();
        }
    }

    /// <summary>Takes a throw out of the queue, if it is still there, and lets its thrower go on.</summary>
    public void Remove(Throw thrown, bool raised)
    {
        using var held = LockThrows();
        if (thrown.IsQueued)
        {
            _throws!.Remove(thrown.Node);
            Interlocked.Decrement(ref _throwCount);
            SafePoint.CountThrows(-1);
            thrown.WasRaised = raised;
            thrown.Thrower?.Wake();
        }
    }

    /// <summary>Removes the oldest exception that the flow admits. The caller must raise it.</summary>
    public Exception? Take(Flow flow, bool waiting)
    {
        if (!HasThrows)
        {
            return null;
        }

        using var held = LockThrows();
        for (var node = _throws!.First; node is not null; node = node.Next)
        {
            if (!IsStale(node.Value) && flow.Admits(node.Value, waiting))
            {
                Remove(node.Value, raised: true);
                return node.Value.Exception;
            }
        }

        return null;
    }

    public void Add(Wait wait)
    {
        using (Held.Lock(this))
        {
            wait.Next = _waits;
            _waits?.Previous = wait;
            _waits = wait;
        }

        Review();
    }

    public void Remove(Wait wait)
    {
        using var held = Held.Lock(this);
        wait.Next?.Previous = wait.Previous;
        if (wait.Previous is null)
        {
            _waits = wait.Next;
        }
        else
        {
            wait.Previous.Next = wait.Next;
        }

        wait.Next = wait.Previous = null;
    }

    /// <summary>Drops what is or will be thrown at the fiber. Scopes that are still open go on working.</summary>
    public void Close()
    {
        Interlocked.Exchange(ref _closed, 1);
        Review();
    }

    /// <summary>Goes through the queue again, after a wait has begun or a target has closed.</summary>
    public void Review()
    {
        if (HasThrows)
        {
            using var held = LockThrows();
            Dispatch();
        }
    }

    private bool IsStale(Throw thrown) => thrown.Scope?.IsClosed ?? IsClosed;

    private bool IsWanted(Throw thrown)
    {
        using var held = Held.Lock(this);
        var wait = _waits;
        while (wait is not null && !wait.Wants(thrown))
        {
            wait = wait.Next;
        }

        return wait is not null;
    }

    private void Dispatch()
    {
        for (var node = _throws!.First; node is not null;)
        {
            var thrown = node.Value;
            node = node.Next;
            if (IsStale(thrown))
            {
                Remove(thrown, raised: false);
            }
            else if (OfferToWaits(thrown))
            {
                Remove(thrown, raised: true);
            }
        }
    }

    private bool OfferToWaits(Throw thrown)
    {
        using var held = Held.Lock(this);
        var raised = false;
        for (var wait = _waits; wait is not null; wait = wait.Next)
        {
            raised |= wait.Offer(thrown);
        }

        return raised;
    }
}
