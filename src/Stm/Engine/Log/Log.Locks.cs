using System.Runtime.CompilerServices;

namespace Stm;

// The first step of a commit: getting the lock of every written variable, or holding none.
internal sealed partial class Log
{
    /// <summary>Locks every written variable and returns their latest version, or locks none and returns <see cref="LockWord.NoVersion"/>.</summary>
    /// <remarks>A variable whose touch is also a read is locked only at the version that was read, which validates it.</remarks>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private long TryLockAll(Span<Touch> touches, out long marks, out bool hasOtherReads)
    {
        long latest = 0;
        (marks, hasOtherReads) = (0, false);
        foreach (ref readonly var touch in touches)
        {
            if (!touch.IsWritten)
            {
                hasOtherReads = true;
                continue;
            }

            var (variable, version) = (touch.Variable, touch.Version);
            if (version < 0)
            {
                version = LockWord.Version(variable.Word);
            }

            if (!variable.TryLock(version))
            {
                return UnlockBefore(variable);
            }

            latest = LockWord.Later(latest, version);
            marks |= variable.MarksNow;
        }

        return latest;
    }

    /// <summary>Meeting a lock is no reason to run the body again, so long as what it read still holds.</summary>
    /// <param name="latest">What <see cref="TryLockAll"/> gave.</param>
    /// <returns>The same, once no reservation is in the way. Without the locks, a conflict has been recorded.</returns>
    private long LockAllPatiently(long latest)
    {
        for (var round = 0; latest == LockWord.NoVersion; round++)
        {
            if (_priority is not null)
            {
                latest = LockAllInTurn();
                if (latest == LockWord.NoVersion)
                {
                    return latest;
                }
            }
            else if (round >= Tuning.LockRounds)
            {
                return latest;
            }
            else
            {
                _conflict!.AwaitUnlock();
                Spin.BackOff(round);
                if ((_conflict = Touch.FindStale(_touches.Used)) is not null)
                {
                    return latest;
                }

                latest = TryLockAll(TouchesFromFirstWrite, out _, out _);
            }
        }

        _conflict = null;
        foreach (ref readonly var write in Writes)
        {
            if (write.Variable.Reserver is not 0 and var reserver && _priority?.Overrule(reserver) != true)
            {
                _couldNotLock = true;
                return Lose(write.Variable);
            }
        }

        return latest;
    }

    /// <summary>With priority, waits for each lock while holding the others.</summary>
    private long LockAllInTurn()
    {
        long latest = 0;
        TVar? stale = null;
        foreach (ref readonly var write in Writes)
        {
            var version = write.Variable.Lock();
            latest = LockWord.Later(latest, version);
            stale = write.IsRead && write.Version != version ? write.Variable : stale;
        }

        return stale is null ? latest : Lose(stale);
    }

    private long Lose(TVar conflict)
    {
        UnlockBefore(null);
        _conflict = conflict;
        return LockWord.NoVersion;
    }

    /// <summary>Unlocks the variables written before <paramref name="busy"/>, or all, and records it as the conflict.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private long UnlockBefore(TVar? busy)
    {
        foreach (ref readonly var write in Writes)
        {
            if (write.Variable == busy)
            {
                break;
            }

            write.Variable.Unlock();
        }

        (_conflict, _isUnusual) = (busy, true);
        return LockWord.NoVersion;
    }
}
