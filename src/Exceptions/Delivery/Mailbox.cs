namespace Stm.Exceptions;

// How an exception gets from one fiber to another.
//
// Every fiber has a mailbox, whose monitor guards its scopes, their queues of throws, and one ring of its waits. A scope
// has a place in the ring where it starts and one where it ends, and whatever is inside it lies between the two. So a
// throw visits only the waits of the scope that it is aimed at, and a wait or a safe point looks only at the queues of
// the scopes around it. A scope that closes takes out its two places, which leaves its contents to the next one out.
//
// No code holds two mailboxes. Interrupting a fiber that is itself throwing raises one throw and withdraws another, and
// must do both or neither, or two fibers that kill each other could both die. That step takes the monitors of the two
// throws, in a fixed order.

/// <summary>Matches the exceptions thrown to one fiber with its waits and safe points.</summary>
internal sealed class Mailbox
{
    private long _throwCount;
    private int _queued;

    public Mailbox(Fiber owner)
    {
        Owner = owner;
        Root = new Scope(this);
    }

    public Fiber Owner { get; }

    /// <summary>The scope of the whole fiber.</summary>
    public Scope Root { get; }

    public bool IsClosed => Root.IsClosed;

    /// <summary>Whether a <see cref="ThreadKilledException"/> that ends the fiber is its own, and not one that it met in a join.</summary>
    public bool WasKilled { get; set; }

    /// <summary>The mask that its code last entered or went back to. Kept only while <see cref="FiberRegistry"/> tracks.</summary>
    public MaskingState LastMask { get; set; }

    /// <summary>How many throws have been made at it.</summary>
    public long ThrowCount => Volatile.Read(ref _throwCount);

    public bool HasThrows => Volatile.Read(ref _queued) != 0;

    /// <summary>Where a wait that is in progress stands, or null if there is none. One that a throw could end comes first.</summary>
    public Flow? WaitingAt
    {
        get
        {
            using var held = Held.Lock(this);
            Flow? site = null;
            for (var place = Root.Next; place != Root && site is null or { Mask.State: MaskingState.MaskedUninterruptible }; place = place!.Next)
            {
                site = place is Wait { IsOver: false } wait ? wait.Site : site;
            }

            return site;
        }
    }

    /// <summary>The exceptions not yet raised, oldest first.</summary>
    public Exception[] GetPending()
    {
        using var held = Held.Lock(this);
        List<Throw> throws = [.. Root.Throws ?? []];
        for (var place = Root.Next; place != Root; place = place!.Next)
        {
            throws.AddRange((place as Scope)?.Throws ?? []);
        }

        return [.. throws.Where(static thrown => thrown.IsPending).OrderBy(static thrown => thrown.Number).Select(static thrown => thrown.Exception)];
    }

    /// <summary>Hands a throw to the waits that it can interrupt, or else queues it. Every throw from outside comes through here.</summary>
    public void Post(Throw thrown)
    {
        using var held = Held.Lock(this);
        var (scope, origin) = (thrown.Scope, thrown.Origin);
        if (scope.IsClosed)
        {
            thrown.Settle(raised: false);
            return;
        }

        // A throw that went out as a token and has come back was made when it first arrived.
        var hasComeBack = origin != thrown && origin.Scope.Mailbox == this && origin.Number > scope.ThrowsBefore;
        thrown.Number = hasComeBack ? origin.Number : Interlocked.Increment(ref _throwCount);
        for (var place = scope.Next; place != scope.End; place = place!.Next)
        {
            if (place is Wait wait && wait.Wants(thrown))
            {
                Offer(thrown, wait);
            }
        }

        if (thrown.IsPending)
        {
            thrown.Node = (scope.Throws ??= new()).AddLast(thrown);
            Count(1);
        }
    }

    /// <summary>Records that a throw is being raised at <paramref name="site"/>. Every throw that is raised comes through here.</summary>
    public void Raise(Throw thrown, Flow site)
    {
        using var held = Held.Lock(this);
        WasKilled |= thrown.Exception is ThreadKilledException;
        thrown.Reports?.IsObserved = true;
        site.Feel(thrown);
        thrown.Settle(raised: true);
        Dequeue(thrown);
    }

    /// <summary>Withdraws a throw, unless it has been raised.</summary>
    public void Drop(Throw thrown)
    {
        using var held = Held.Lock(this);
        thrown.Settle(raised: false);
        Dequeue(thrown);
    }

    /// <summary>Removes the oldest exception that the flow admits. The caller must raise it.</summary>
    public Exception? Take(Flow flow, bool waiting) => HasThrows ? TakeQueued(flow, waiting) : null;

    public void Add(Wait wait)
    {
        using var held = Held.Lock(this);
        wait.InsertAfter(wait.Site!.Scope!.Nearest);
        while (HasThrows && wait.OldestWanted() is { } thrown)
        {
            Offer(thrown, wait);
        }
    }

    public void Remove(Wait wait)
    {
        using var held = Held.Lock(this);
        wait.Unlink();
    }

    public Scope Open(Scope around, long rank)
    {
        using var held = Held.Lock(this);
        var parent = around.Nearest;
        var scope = new Scope(parent, rank);
        scope.InsertAfter(parent);
        scope.End.InsertAfter(scope);
        return scope;
    }

    /// <summary>Drops what is or will be thrown at a scope. Those inside it that are still open go on working.</summary>
    public void Close(Scope scope)
    {
        using var held = Held.Lock(this);
        scope.MarkClosed();
        while (scope.Throws?.First is { } oldest)
        {
            Drop(oldest.Value);
        }

        if (scope != Root)
        {
            scope.End.Unlink();
            scope.Unlink();
        }
    }

    private Exception? TakeQueued(Flow flow, bool waiting)
    {
        using var held = Held.Lock(this);
        while (flow.OldestAdmitted(waiting) is { } thrown)
        {
            using var deciding = Held.Lock(thrown);
            if (thrown.IsPending)
            {
                Raise(thrown, flow);
                return thrown.Exception;
            }
        }

        return null;
    }

    private void Offer(Throw thrown, Wait wait)
    {
        var (first, second) = Throw.InLockOrder(thrown, wait.Outgoing ?? thrown);
        using var heldFirst = Held.Lock(first);
        using var heldSecond = Held.Lock(second);
        if (!thrown.IsDropped && wait.Offer(thrown))
        {
            Raise(thrown, wait.Site!);
        }
    }

    private void Dequeue(Throw thrown)
    {
        if (thrown.Node is { } node)
        {
            thrown.Scope.Throws!.Remove(node);
            thrown.Node = null;
            Count(-1);
        }
    }

    // The process-wide count is written only when a mailbox gains its first queued throw or loses its last.
    private void Count(int change)
    {
        if (Interlocked.Add(ref _queued, change) == Math.Max(change, 0))
        {
            SafePoint.CountThrows(change);
        }
    }
}
