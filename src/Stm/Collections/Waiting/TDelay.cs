using System.Diagnostics;
using Stm.Exceptions;

namespace Stm;

/// <summary>A variable that turns true once a time has passed: a timeout for one branch of an <c>OrElse</c>.</summary>
/// <remarks>On the system's clock it needs no thread of the pool, so a blocking wait times out even when the pool is starved.</remarks>
[DebuggerDisplay("{DebuggerText,nq}")]
public sealed partial class TDelay : IDisposable
{
    // What a timer accepts.
    private const long LongestMilliseconds = uint.MaxValue - 1;

    private readonly TVar<bool> _hasElapsed;

    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    private readonly IDisposable? _timer;

    /// <summary>Starts the delay. Make it before the transaction that waits for it.</summary>
    /// <param name="delay">How long. <see cref="Timeout.InfiniteTimeSpan"/> never elapses; zero or any other negative time has already.</param>
    /// <param name="time">The clock. Null means the system's.</param>
    /// <param name="name">A name for the debugger, and for the <c>stm.variable</c> tag of the conflict counter.</param>
    /// <exception cref="ArgumentOutOfRangeException">The delay is longer than a timer's limit, about 49 days.</exception>
    /// <exception cref="InvalidOperationException">It was made inside a transaction.</exception>
    public TDelay(TimeSpan delay, TimeProvider? time = null, string? name = null)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(delay, TimeSpan.FromMilliseconds(LongestMilliseconds));
        if (Atomic.IsInTransaction)
        {
            throw new InvalidOperationException(
                "A TDelay made inside a transaction would start again with each attempt, and never elapse. Make it before calling Atomic.Run.");
        }

        _hasElapsed = new(delay <= TimeSpan.Zero && delay != Timeout.InfiniteTimeSpan) { Name = name };
        if (delay > TimeSpan.Zero)
        {
            _timer = StartTimer(delay, time ?? TimeProvider.System);
        }
    }

    /// <inheritdoc cref="TVar.Name"/>
    public string? Name => _hasElapsed.Name;

    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    internal string DebuggerText => _hasElapsed.Value ? "Elapsed" : "Pending";

    /// <summary>Returns whether the time has passed.</summary>
    /// <param name="tx">The transaction.</param>
    public bool HasElapsed(Tx tx) => _hasElapsed.Read(tx);

    /// <summary>Waits until the time has passed.</summary>
    /// <param name="tx">The transaction.</param>
    public void Wait(Tx tx) => _ = HasElapsed(tx) || tx.RetryFrom<bool>(tx.IsWholeBody(this) ? Wait : null);

    /// <summary>Releases the timer. A delay that has not elapsed by then never does.</summary>
    public void Dispose() => _timer?.Dispose();

    private static void Elapse(object? hasElapsed) => Detached.Post(tx => ((TVar<bool>)hasElapsed!).Write(tx, true));

    // Coyote does not control the alarms' thread.
    private IDisposable? StartTimer(TimeSpan delay, TimeProvider time) => time == TimeProvider.System && Alarm.IsSupported && !SafePoint.IsExplored
        ? Alarm.Set(delay, Elapse, _hasElapsed)
        : Scopes.StartTimer(delay, time, Elapse, _hasElapsed);
}
