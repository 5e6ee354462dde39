using System.Diagnostics;

namespace Stm;

/// <summary>A count of permits, with no maximum.</summary>
/// <remarks>Calls of <see cref="AcquireAsync"/> are served in the order that they came, and before any transaction that waits.</remarks>
[DebuggerDisplay("{DebuggerText,nq}")]
public sealed partial class TSemaphore
{
    private readonly TVar<long> _permits;
    private readonly Acquirers _acquirers;

    /// <summary>Makes a semaphore.</summary>
    /// <param name="initialCount">The permits to start with. If it is negative, that many must be released before there are none.</param>
    public TSemaphore(int initialCount) => (_permits, _acquirers) = (new(initialCount), new(this, null));

    /// <inheritdoc cref="TVar.Name"/>
    public string? Name
    {
        get => _permits.Name;
        init => (_permits, _acquirers) = (_permits.Named(value), new(this, value));
    }

    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    internal string DebuggerText => $"Count = {_permits.Value}";

    // A release that goes straight to a parked call writes the same count again, which would wake those who wait on its value.
    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    private Condition NoneFree => field ??= new(() => _permits.Value <= 0, _permits);

    /// <summary>Takes one permit, waiting in line for it. Disposing the result gives it back.</summary>
    /// <remarks>It is a transaction of its own, so it cannot be called inside another. There, use <see cref="Wait"/>.</remarks>
    /// <param name="cancellationToken">Ends the wait. A call that was given its permit returns it all the same.</param>
    /// <exception cref="OperationCanceledException">The call was cancelled, and took nothing.</exception>
    public ValueTask<Permit> AcquireAsync(CancellationToken cancellationToken = default) => _acquirers.CallAsync(null!, cancellationToken);

    /// <summary>Returns the number of permits that are free.</summary>
    /// <param name="tx">The transaction.</param>
    public long Count(Tx tx) => _permits.Read(tx);

    /// <summary>Takes permits, waiting until that many are free at once.</summary>
    /// <param name="tx">The transaction.</param>
    /// <param name="count">How many.</param>
    /// <exception cref="ArgumentOutOfRangeException">The count is negative.</exception>
    public void Wait(Tx tx, int count = 1) => _ = TryWait(tx, count) || tx.RetryFrom<bool>(tx.IsWholeBody(this) ? Wait : null);

    /// <summary>Takes permits, or takes none and returns false if too few are free.</summary>
    /// <inheritdoc cref="Wait"/>
    public bool TryWait(Tx tx, int count = 1)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(count);
        if (count == 0)
        {
            return true;
        }

        var mark = tx.Log.Mark;
        var free = _permits.Read(tx);
        if (free < count)
        {
            return free <= 0 && tx.Log.Summarize(mark, NoneFree);
        }

        _permits.Write(tx, free - count);
        return true;
    }

    /// <summary>Adds permits. It never waits, and can conflict only where calls of <see cref="AcquireAsync"/> wait.</summary>
    /// <param name="tx">The transaction.</param>
    /// <param name="count">How many.</param>
    /// <exception cref="ArgumentOutOfRangeException">The count is negative.</exception>
    public void Release(Tx tx, int count = 1)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(count);
        _permits.Add(tx, count);
        _acquirers.ServeAtEnd(tx);
    }

    private sealed class Acquirers(TSemaphore semaphore, string? name) : ParkedCalls<Permit>(name)
    {
        protected override bool TryServe(Tx tx, ref Permit value)
        {
            var isFree = semaphore.TryWait(tx);
            value = isFree ? new(semaphore) : value;
            return isFree;
        }
    }
}
