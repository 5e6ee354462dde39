using System.Diagnostics;
using System.Diagnostics.CodeAnalysis;

namespace Stm;

/// <summary>What the meter is told of one wait: that it began, that it is parked, and how long it took.</summary>
internal struct WaitReport
{
    private bool _isParked;
    private long _start;
    private long _stop;
    private Mourner? _mourner;

    /// <param name="name">The transaction's name.</param>
    /// <param name="mayBeCollected">Whether the wait may be collected without ever ending.</param>
    public void Begin(string? name, bool mayBeCollected)
    {
        _mourner = mayBeCollected && !Exceptions.SafePoint.IsExplored ? new() : null;
        (_isParked, _start) = (true, Stopwatch.GetTimestamp());
        ParkedCount.Add(1);
        Telemetry.Waited(name);
    }

    /// <summary>The call is running again. No listener is called, since it may have a waiter's turn.</summary>
    public void Stop()
    {
        if (_isParked)
        {
            (_isParked, _stop) = (false, Telemetry.TimesWaits ? Stopwatch.GetTimestamp() : 0);
            if (_mourner?.Dismiss() != false)
            {
                ParkedCount.Add(-1);
            }
        }
    }

    public void End(string? name)
    {
        Stop();
        if (_stop != 0)
        {
            Telemetry.WaitEnded(name, Stopwatch.GetElapsedTime(_start, _stop));
        }
    }

    /// <summary>Takes a wait that has been collected off the count.</summary>
    private sealed class Mourner
    {
        private int _isDone;

        ~Mourner()
        {
            if (Interlocked.Exchange(ref _isDone, 1) == 0)
            {
                ParkedCount.Add(-1);
            }
        }

        /// <summary>False if it has run already, which it can have when another finalizer brought the wait back.</summary>
        [SuppressMessage("Usage", "CA1816", Justification = "It holds no resource: the finalizer is its whole purpose.")]
        public bool Dismiss()
        {
            GC.SuppressFinalize(this);
            return Interlocked.Exchange(ref _isDone, 1) == 0;
        }
    }
}

/// <summary>The number of parked waiters, in parts, so that threads seldom write the same cache line.</summary>
internal static class ParkedCount
{
    private const int Parts = 16, Stride = 16;

    private static readonly long[] s_parts = new long[(Parts + 1) * Stride];

    public static long Total => Math.Max(0, s_parts.Sum());

    public static void Add(int change) => Interlocked.Add(ref s_parts[(1 + (Environment.CurrentManagedThreadId % Parts)) * Stride], change);
}
