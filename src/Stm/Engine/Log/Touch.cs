namespace Stm;

/// <summary>A variable that an attempt has met, and the version of it that was read.</summary>
internal struct Touch
{
    public TVar Variable;

    /// <summary><see cref="LockWord.NoVersion"/> if the variable is listed only for a write.</summary>
    public long Version;

    public readonly bool IsRead => Version >= 0;

    public static bool Any(ReadOnlySpan<Touch> touches, Func<Touch, bool> test)
    {
        foreach (ref readonly var touch in touches)
        {
            if (test(touch))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Returns a variable that has been written since it was read, if there is one.</summary>
    /// <remarks>It waits out commits in progress, so the caller must hold no lock.</remarks>
    public static TVar? FindStale(ReadOnlySpan<Touch> touches)
    {
        foreach (ref readonly var touch in touches)
        {
            if (touch.IsRead && touch.Variable.SettledVersion != touch.Version)
            {
                return touch.Variable;
            }
        }

        return null;
    }
}
