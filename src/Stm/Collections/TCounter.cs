using System.Diagnostics;
using Stm.Exceptions;

namespace Stm;

/// <summary>A sum that many threads add to. Additions never conflict with each other, and seldom share a cache line.</summary>
/// <remarks>It takes about 2 KB. For a great many counters, use <see cref="TVarExtensions.Add(TVar{long}, Tx, long)"/> on plain variables.</remarks>
[DebuggerDisplay("{DebuggerText,nq}")]
public sealed partial class TCounter
{
    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    private readonly StripedSum _sum;

    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    private int _exploredAdditions;

    /// <summary>Makes a counter.</summary>
    /// <param name="value">The initial value.</param>
    public TCounter(long value = 0) => _sum = new(value, isWide: true, null);

    /// <inheritdoc cref="TVar.Name"/>
    public string? Name
    {
        get;
        init => (field, _sum) = (value, new(_sum.Estimate, isWide: true, value));
    }

    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    internal string DebuggerText => $"Value = {_sum.Estimate}";

    /// <summary>Returns the exact sum. It conflicts with every addition, except under <c>Atomic.Read</c>.</summary>
    /// <param name="tx">The transaction.</param>
    public long Read(Tx tx) => _sum.Read(tx);

    /// <summary>Sets the sum.</summary>
    /// <param name="tx">The transaction.</param>
    /// <param name="value">The new value.</param>
    public void Write(Tx tx, long value) => _sum.Write(tx, value);

    /// <summary>Adds to the sum without reading it. It wraps on overflow.</summary>
    /// <param name="tx">The transaction.</param>
    /// <param name="amount">What to add. It may be negative.</param>
    public void Add(Tx tx, long amount)
    {
        // Thread ids differ when a schedule is replayed, so an exploration takes the stripes in turn.
        var stripe = SafePoint.IsExplored ? _exploredAdditions++ : Environment.CurrentManagedThreadId;
        _sum.Add(tx, (uint)stripe, amount);
    }

    /// <summary>Adds 1 without reading the sum.</summary>
    /// <param name="tx">The transaction.</param>
    public void Increment(Tx tx) => Add(tx, 1);

    /// <summary>Subtracts 1 without reading the sum.</summary>
    /// <param name="tx">The transaction.</param>
    public void Decrement(Tx tx) => Add(tx, -1);
}
