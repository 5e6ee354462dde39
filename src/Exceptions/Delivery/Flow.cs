namespace Stm.Exceptions;

/// <summary>Where running code stands: in which fiber and scopes, under which mask. It follows <c>await</c>.</summary>
internal sealed class Flow
{
    public static readonly Flow Outside = new(null, default, 0, 0);

    private static readonly AsyncLocal<Flow?> s_current = new();

    // Throws numbered up to this were made before the release that the code is in, and wait for its end.
    private readonly long _heldThrough;

    private Flow(Scope? scope, Mask mask, long depth, long heldThrough)
    {
        Scope = scope;
        Mailbox = scope?.Mailbox;
        Mask = mask;
        Depth = depth;
        _heldThrough = heldThrough;
    }

    /// <summary>What an <c>async</c> method sets here is undone for its caller; other methods must undo it themselves.</summary>
    public static Flow Current
    {
        get => s_current.Value ?? Outside;
        set
        {
            s_current.Value = value == Outside ? null : value;
            value.NoteMask();
        }
    }

    public Mailbox? Mailbox { get; }

    public Scope? Scope { get; }

    public Mask Mask { get; }

    /// <summary>How many scopes have been entered on the way here, in this fiber and those that forked it.</summary>
    public long Depth { get; }

    /// <summary>False outside a fiber, and in a task that has outlived its fiber and scopes.</summary>
    public bool IsTarget => Scope is { Nearest.IsClosed: false };

    /// <summary>The same place under an ordinary mask, unless it has a stronger one.</summary>
    public Flow Masked => With(Mask.Masked);

    /// <summary>The same place under a mask that holds back the throws at every scope around it.</summary>
    public Flow Uninterruptible => With(new Mask(OnlyAtWaits: true, Barrier: Depth + 1));

    /// <summary>Where a release that begins now runs: masked, and out of reach of the throws made so far.</summary>
    public Flow Releasing => Mailbox is { HasThrows: true } ? new(Scope, Mask.Masked, Depth, Mailbox.ThrowCount) : Masked;

    // A mask that a Restore has carried here from a deeper place must still admit the scopes begun under it.
    public Flow With(Mask other) => other == Mask ? this : new(Scope, other, Math.Max(Depth, other.Barrier - 1), _heldThrough);

    /// <summary>Where a fiber that is forked here starts. One whose parent call must be able to end it starts a level deeper.</summary>
    public Flow Fork(Mailbox child, bool deeper = false) => new(child.Root, Mask, deeper ? Depth + 1 : Depth, 0);

    /// <summary>Opens a scope here, which the caller must close, and returns the place inside it.</summary>
    public Flow OpenScope() => new(Mailbox!.Open(Scope!, Depth + 1), Mask, Depth + 1, _heldThrough);

    /// <summary>Tells <see cref="FiberRegistry"/> that the fiber is here, also when an <c>async</c> method's end brings it back.</summary>
    public void NoteMask()
    {
        if (FiberRegistry.IsTracking)
        {
            Mailbox?.LastMask = Mask.State;
        }
    }

    /// <summary>Called under the mailbox's lock, with a throw at a scope around this place.</summary>
    public bool Admits(Throw thrown, bool waiting) =>
        (waiting || !Mask.OnlyAtWaits) && thrown.Rank >= Mask.Barrier && thrown.Number > _heldThrough && !HasFeltByAnotherWay(thrown);

    /// <summary>Called under the mailbox's lock.</summary>
    public Throw? OldestAdmitted(bool waiting)
    {
        Throw? oldest = null;
        for (var scope = Scope!.Nearest; scope is not null; scope = scope.Outer)
        {
            var node = scope.Throws?.First;
            while (node is not null && !(node.Value.IsPending && Admits(node.Value, waiting)))
            {
                node = node.Next;
            }

            if (node is not null && node.Value.Number <= (oldest?.Number ?? long.MaxValue))
            {
                oldest = node.Value;
            }
        }

        return oldest;
    }

    /// <summary>Called under the mailbox's lock. Records the throw in the blocks that it is about to unwind.</summary>
    public void Feel(Throw thrown)
    {
        for (var scope = Scope!.Nearest; scope != Mailbox!.Root && scope.Rank >= thrown.Scope.Rank && scope.Felt != thrown; scope = scope.Outer!)
        {
            scope.Felt = thrown;
        }
    }

    /// <summary>The safe point of unmasked code.</summary>
    public void Poll()
    {
        if (!Mask.OnlyAtWaits && Mailbox?.Take(this, waiting: false) is { } exception)
        {
            SafePoint.Raise(exception);
        }
    }

    /// <summary>The safe point of a wait, which only an uninterruptible mask closes.</summary>
    public void PollAsWait()
    {
        if (Mailbox?.Take(this, waiting: true) is { } exception)
        {
            SafePoint.Raise(exception);
        }
    }

    // One kill can reach a block twice: directly or from a parent, and through a token that it cancelled.
    private bool HasFeltByAnotherWay(Throw thrown)
    {
        for (var scope = Scope!.Nearest; thrown.Origin.WasPassedOn && scope?.Rank >= thrown.Scope.Rank; scope = scope.Outer)
        {
            if (scope.Felt is { } felt && felt != thrown && felt.Origin == thrown.Origin)
            {
                return true;
            }
        }

        return false;
    }
}
