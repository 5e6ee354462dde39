namespace Stm.Exceptions;

/// <summary>Where running code stands: in which fiber and scopes, under which mask. It follows <c>await</c>.</summary>
internal sealed class Flow(Mailbox? mailbox, Scope? scope, Mask mask)
{
    public static readonly Flow Outside = new(null, null, default);

    private static readonly AsyncLocal<Flow?> s_current = new();

    /// <summary>What an <c>async</c> method sets here is undone for its caller; other methods must undo it themselves.</summary>
    public static Flow Current
    {
        get => s_current.Value ?? Outside;
        set => s_current.Value = value == Outside ? null : value;
    }

    public Mailbox? Mailbox => mailbox;

    public Scope? Scope => scope;

    public Mask Mask => mask;

    /// <summary>False outside a fiber, and in a task that has outlived its fiber and scopes.</summary>
    public bool IsTarget
    {
        get
        {
            var open = scope;
            while (open is { IsClosed: true })
            {
                open = open.Parent;
            }

            return open is not null || mailbox is { IsClosed: false };
        }
    }

    public Flow With(Mask other) => other == mask ? this : new(mailbox, scope, other);

    public bool Admits(Throw thrown, bool waiting) =>
        (waiting || !mask.OnlyAtWaits) && (thrown.Scope?.Rank ?? 0) >= mask.Barrier && IsInside(thrown.Scope);

    /// <summary>The safe point of unmasked code.</summary>
    public void Poll()
    {
        if (!mask.OnlyAtWaits && mailbox?.Take(this, waiting: false) is { } exception)
        {
            SafePoint.Raise(exception);
        }
    }

    /// <summary>The safe point of a wait, which only an uninterruptible mask closes.</summary>
    public void PollAsWait()
    {
        if (mailbox?.Take(this, waiting: true) is { } exception)
        {
            SafePoint.Raise(exception);
        }
    }

    private bool IsInside(Scope? target)
    {
        var enclosing = scope;
        while (enclosing is not null && enclosing != target)
        {
            enclosing = enclosing.Parent;
        }

        return enclosing == target;
    }
}
