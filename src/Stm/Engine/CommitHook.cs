using Stm.Exceptions;

namespace Stm;

/// <summary>Something to do after the commit, linked to those before it, so that a branch is taken back by restoring one reference.</summary>
/// <param name="work">An <c>OnCommit</c> action, or a <see cref="Waiter"/> to wake.</param>
/// <param name="earlier">The hook that was added last.</param>
internal sealed class CommitHook(object work, CommitHook? earlier)
{
    private readonly object _work = work;
    private CommitHook? _link = earlier;

    /// <summary>Runs the earlier hooks and then this one. Waiters go first, since an action may be slow, or wait for one of them.</summary>
    public void RunAll()
    {
        var (first, hasActions) = (Reverse(this), false);
        for (var hook = first; hook is not null; hook = hook._link)
        {
            if (hook._work is Action)
            {
                hasActions = true;
            }
            else
            {
                ((Waiter)hook._work).Wake();
            }
        }

        if (hasActions)
        {
            RunActions(first);
        }
    }

    /// <summary>Runs all of them, whatever they throw.</summary>
    private static void RunActions(CommitHook? first)
    {
        List<Exception>? failures = null;
        using (SafePoint.Defer())
        {
            for (var hook = first; hook is not null; hook = hook._link)
            {
                try
                {
                    (hook._work as Action)?.Invoke();
                }
                catch (Exception exception)
                {
                    (failures ??= []).Add(exception);
                }
            }
        }

        if (failures is not null)
        {
            throw new CommitHookException(failures);
        }
    }

    private static CommitHook? Reverse(CommitHook? rest)
    {
        CommitHook? reversed = null;
        while (rest is { } hook)
        {
            rest = hook._link;
            hook._link = reversed;
            reversed = hook;
        }

        return reversed;
    }
}
