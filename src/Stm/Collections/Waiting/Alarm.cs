using System.Diagnostics;
using Stm.Exceptions;

namespace Stm;

/// <summary>A call that one background thread makes when its time comes.</summary>
/// <remarks>The system's timers call back on the thread pool, which the very threads that wait for them may have filled.</remarks>
internal sealed class Alarm : IDisposable
{
    // The thread ends when it has had nothing to do for this long.
    private static readonly TimeSpan s_idleLimit = TimeSpan.FromSeconds(10);
    private static readonly long s_epoch = Stopwatch.GetTimestamp();

    // Its monitor guards the statics below too.
    private static readonly SortedSet<Alarm> s_pending = new(Comparer<Alarm>.Create(static (a, b) => a._order.CompareTo(b._order)));
    private static long s_lastSerial;

    // When the thread will next look at the alarms of its own accord. Null while there is no thread.
    private static TimeSpan? s_nextLook;

    private readonly (TimeSpan Due, long Serial) _order;
    private readonly TimerCallback _callback;
    private readonly object _state;

    private Alarm(TimeSpan due, TimerCallback callback, object state) => (_order, _callback, _state) = ((due, ++s_lastSerial), callback, state);

    public static bool IsSupported => !OperatingSystem.IsBrowser() && !OperatingSystem.IsWasi();

    private static TimeSpan Now => Stopwatch.GetElapsedTime(s_epoch);

    /// <summary>Arranges for the call. It has no execution context, and must neither block nor throw.</summary>
    public static Alarm Set(TimeSpan delay, TimerCallback callback, object state)
    {
        var due = Now + delay;
        using var held = Held.Lock(s_pending);
        if (s_nextLook is null)
        {
            new Thread(Run) { IsBackground = true, Name = "Stm alarms" }.UnsafeStart();
            s_nextLook = TimeSpan.Zero;
        }
        else if (due < s_nextLook)
        {
            Monitor.Pulse(s_pending);
        }

        var alarm = new Alarm(due, callback, state);
        s_pending.Add(alarm);
        return alarm;
    }

    public void Dispose()
    {
        using var held = Held.Lock(s_pending);
        s_pending.Remove(this);
    }

    private static void Run()
    {
        while (TryRingNext())
        {
        }
    }

    // A method of its own, so that the waiting thread's stack does not keep the last alarm.
    private static bool TryRingNext()
    {
        var alarm = TakeWhenDue();
        alarm?._callback(alarm._state);
        return alarm is not null;
    }

    /// <summary>Returns null if the thread is to end.</summary>
    private static Alarm? TakeWhenDue()
    {
        lock (s_pending)
        {
            var idleAt = Now + s_idleLimit;
            while ((s_nextLook = s_pending.Min?._order.Due ?? idleAt) - Now is { Ticks: > 0 } left)
            {
                Monitor.Wait(s_pending, (int)Math.Min(Math.Ceiling(left.TotalMilliseconds), int.MaxValue));
            }

            if (s_pending.Min is not { } first)
            {
                s_nextLook = null;
                return null;
            }

            s_pending.Remove(first);
            return first;
        }
    }
}
