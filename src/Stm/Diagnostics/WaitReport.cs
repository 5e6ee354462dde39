using System.Diagnostics;
using Stm.Exceptions;

namespace Stm;

/// <summary>What the meter and the dump are told of one wait: that it began, that it is parked, and how long it took.</summary>
internal struct WaitReport
{
    private bool _isParked;
    private long _start;
    private long _stop;
    private Mourner? _mourner;
    private IDisposable? _tracked;

    /// <param name="name">The transaction's name.</param>
    /// <param name="mourner">For a wait that may be collected without ever ending, one that would be collected with it.</param>
    /// <param name="tracked">Its entry in the dump, if it has one.</param>
    public void Begin(string? name, Mourner? mourner, IDisposable? tracked)
    {
        (_isParked, _mourner, _tracked, _start) = (true, mourner, tracked, Telemetry.TimesWaits ? Stopwatch.GetTimestamp() : 0);
        Count(1);
        Telemetry.Waited(name);
    }

    /// <summary>The call is running again. No listener is called, since it may have a waiter's turn.</summary>
    public void Stop()
    {
        if (_isParked)
        {
            (_isParked, _stop) = (false, _start == 0 ? 0 : Stopwatch.GetTimestamp());
            _tracked?.Dispose();
            Count(-1);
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

    private readonly void Count(int change)
    {
        if (_mourner?.TryCount(change) != false)
        {
            ParkedCount.Add(change);
        }
    }
}

/// <summary>Takes the waits on one thing off the count if they are collected together with it.</summary>
internal sealed class Mourner
{
    private int _waits;

    ~Mourner() => ParkedCount.Add(-Interlocked.Exchange(ref _waits, int.MinValue / 2));

    /// <summary>Returns the one in the field, having made it if need be. Coyote cannot control a finalizer, so under it there is none.</summary>
    public static Mourner? In(ref Mourner? field) =>
        field ?? (SafePoint.IsExplored ? null : Interlocked.CompareExchange(ref field, new(), null) ?? field);

    /// <summary>False if it has been finalized, which it can have been when another finalizer brought the waits back.</summary>
    public bool TryCount(int change) => Interlocked.Add(ref _waits, change) >= 0;
}

/// <summary>The number of parked waiters, in parts, so that threads seldom write the same cache line.</summary>
internal static class ParkedCount
{
    private const int Parts = 16, Stride = 16;

    private static readonly long[] s_parts = new long[(Parts + 1) * Stride];

    public static long Total => Math.Max(0, s_parts.Sum());

    public static void Add(int change) => Interlocked.Add(ref s_parts[(1 + (Environment.CurrentManagedThreadId % Parts)) * Stride], change);
}
