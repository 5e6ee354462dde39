using System.Diagnostics;
using System.Diagnostics.CodeAnalysis;

namespace Stm;

/// <summary>A sum that many threads add to. Additions never conflict with each other, and seldom share a cache line.</summary>
/// <remarks>It takes about 2 KB. For a great many counters, use <see cref="TVarExtensions.Add(TVar{long}, Tx, long)"/> on plain variables.</remarks>
[DebuggerDisplay("{DebuggerText,nq}")]
[SuppressMessage("Design", "CA1001", Justification = "A ThreadLocal frees its slots when it is collected, and a counter has no end of life.")]
public sealed partial class TCounter
{
    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    private readonly StripedSum _sum;

    // Threads are numbered as they first add. Their ids would do, but would differ when a schedule is replayed.
    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    private readonly ThreadLocal<uint> _stripe = new();

    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    private int _threadsSeen;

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
        var stripe = _stripe.Value;
        if (stripe == 0)
        {
            _stripe.Value = stripe = (uint)Interlocked.Increment(ref _threadsSeen);
        }

        _sum.Add(tx, stripe, amount);
    }

    /// <summary>Adds 1 without reading the sum.</summary>
    /// <param name="tx">The transaction.</param>
    public void Increment(Tx tx) => Add(tx, 1);

    /// <summary>Subtracts 1 without reading the sum.</summary>
    /// <param name="tx">The transaction.</param>
    public void Decrement(Tx tx) => Add(tx, -1);
}
