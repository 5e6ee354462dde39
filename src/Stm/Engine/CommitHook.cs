using Stm.Exceptions;

namespace Stm;

/// <summary>An <c>OnCommit</c> action, linked to those before it, so that a branch is taken back by restoring one reference.</summary>
internal sealed class CommitHook(Action action, CommitHook? earlier)
{
    private readonly Action _action = action;
    private CommitHook? _link = earlier;

    /// <summary>Runs the earlier hooks and then this one, all of them whatever they throw.</summary>
    public void RunAll()
    {
        List<Exception>? failures = null;
        using (SafePoint.Defer())
        {
            for (var hook = Reverse(this); hook is not null; hook = hook._link)
            {
                try
                {
                    hook._action();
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
