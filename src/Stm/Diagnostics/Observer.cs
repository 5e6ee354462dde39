namespace Stm;

/// <summary>How an attempt ended.</summary>
internal enum AttemptOutcome
{
    Committed,
    Retried,

    /// <summary>It retried in a call that does not wait.</summary>
    GaveUp,
    Conflicted,
    Threw,
}

/// <summary>Is told what transactions do, on the thread that does it. It must not run a transaction or read a variable.</summary>
internal abstract class Observer
{
    /// <summary>Null, so that the JIT drops every call. Stm.Coyote replaces this getter in the copy that it explores.</summary>
    public static Observer? Current => null;

    public abstract void Created(TVar variable);

    /// <summary>An attempt is about to run its body.</summary>
    public abstract void Starting();

    /// <summary>The body has read a value, which may be its own write.</summary>
    public abstract void Read<T>(TVar<T> variable, T value);

    public abstract void Wrote<T>(TVar<T> variable, T value);

    /// <summary>The body has added to a variable without reading it.</summary>
    public abstract void Added<T>(TVar<T> variable, T amount);

    /// <param name="outerScope">The number of the scope around the branch, which has one branch open at a time.</param>
    public abstract void BranchOpened(long outerScope);

    /// <summary>The branch that is open in that scope has ended. One that an exception leaves is not reported.</summary>
    public abstract void BranchClosed(long outerScope, bool isDiscarded);

    /// <summary>A commit reports while it holds its locks, just before it publishes.</summary>
    public abstract void Ended(AttemptOutcome outcome, string? name, Exception? exception);
}
