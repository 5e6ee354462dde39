using System.Diagnostics;

namespace Stm;

/// <summary>A count of permits, with no maximum. Waiters are served in no particular order.</summary>
/// <param name="initialCount">The permits to start with. If it is negative, that many must be released before there are none.</param>
[DebuggerDisplay("{DebuggerText,nq}")]
public sealed partial class TSemaphore(int initialCount)
{
    private readonly TVar<long> _permits = new(initialCount);

    /// <inheritdoc cref="TVar.Name"/>
    public string? Name
    {
        get => _permits.Name;
        init => _permits = _permits.Named(value);
    }

    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    internal string DebuggerText => $"Count = {_permits.Value}";

    /// <summary>Returns the number of permits that are free.</summary>
    /// <param name="tx">The transaction.</param>
    public long Count(Tx tx) => _permits.Read(tx);

    /// <summary>Takes permits, waiting until that many are free at once.</summary>
    /// <param name="tx">The transaction.</param>
    /// <param name="count">How many.</param>
    /// <exception cref="ArgumentOutOfRangeException">The count is negative.</exception>
    public void Wait(Tx tx, int count = 1) => tx.Check(TryWait(tx, count));

    /// <summary>Takes permits, or takes none and returns false if too few are free.</summary>
    /// <inheritdoc cref="Wait"/>
    public bool TryWait(Tx tx, int count = 1)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(count);
        if (count == 0)
        {
            return true;
        }

        var free = _permits.Read(tx);
        if (free < count)
        {
            return false;
        }

        _permits.Write(tx, free - count);
        return true;
    }

    /// <summary>Adds permits. It never waits, and reads nothing that could conflict.</summary>
    /// <param name="tx">The transaction.</param>
    /// <param name="count">How many.</param>
    /// <exception cref="ArgumentOutOfRangeException">The count is negative.</exception>
    public void Release(Tx tx, int count = 1)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(count);
        _permits.Add(tx, count);
    }
}
