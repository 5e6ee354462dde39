using Microsoft.Coyote.Runtime;
using ControlledThread = Microsoft.Coyote.Rewriting.Types.Threading.Thread;

namespace Stm.Coyote;

/// <summary>A clock that jumps to a timer's due time when the schedule fires that timer.</summary>
/// <remarks>This assembly is not rewritten, so the code between two calls to Coyote is one step and needs no lock.</remarks>
internal sealed class VirtualTime(Schedule schedule) : TimeProvider
{
    private const int LagDoublings = 7;

    private static readonly DateTimeOffset s_start = new(2000, 1, 1, 0, 0, 0, TimeSpan.Zero);

    private readonly List<Alarm> _pending = [];
    private long _now;

    public override long TimestampFrequency => TimeSpan.TicksPerSecond;

    public override TimeZoneInfo LocalTimeZone => TimeZoneInfo.Utc;

    public override long GetTimestamp() => _now;

    public override DateTimeOffset GetUtcNow() => s_start.AddTicks(_now);

    public override ITimer CreateTimer(TimerCallback callback, object? state, TimeSpan dueTime, TimeSpan period)
    {
        ArgumentNullException.ThrowIfNull(callback);
        var timer = new VirtualTimer(this, () => callback(state));
        timer.Change(dueTime, period);
        return timer;
    }

    private void Start(Alarm alarm)
    {
        schedule.RequireCurrent();
        _pending.Add(alarm);
        ControlledThread.Start(ControlledThread.Create(() =>
        {
            while (AwaitTurn(alarm))
            {
                _now = alarm.Due;
                if (alarm.Period > 0)
                {
                    alarm.Due += alarm.Period;
                }
                else
                {
                    _pending.Remove(alarm);
                }

                alarm.Callback();
            }
        }));
    }

    /// <summary>Returns false if the alarm is cancelled or spent.</summary>
    private bool AwaitTurn(Alarm alarm)
    {
        // Left to a random scheduler, a timer would nearly always fire in the first few steps of the work that it races.
        for (var lag = _pending.Contains(alarm) ? (1 << schedule.Choose(LagDoublings)) - 1 : 0; lag > 0 && _pending.Contains(alarm); lag--)
        {
            ControlledThread.Sleep(1);
        }

        SchedulingPoint.Interleave();
        Operation.PauseUntil(() => !_pending.Contains(alarm) || _pending.TrueForAll(other => other.Due >= alarm.Due));
        return _pending.Contains(alarm);
    }

    /// <summary>One setting of a timer.</summary>
    private sealed class Alarm(Action callback, long due, long period)
    {
        public Action Callback { get; } = callback;

        public long Due { get; set; } = due;

        public long Period { get; } = period;
    }

    private sealed class VirtualTimer(VirtualTime time, Action callback) : ITimer
    {
        private Alarm? _alarm;
        private bool _isDisposed;

        public bool Change(TimeSpan dueTime, TimeSpan period)
        {
            RequireValid(dueTime, nameof(dueTime));
            RequireValid(period, nameof(period));
            if (_isDisposed)
            {
                return false;
            }

            Cancel();
            if (dueTime != Timeout.InfiniteTimeSpan)
            {
                time.Start(_alarm = new(callback, checked(time._now + dueTime.Ticks), period.Ticks));
            }

            return true;
        }

        public void Dispose()
        {
            _isDisposed = true;
            Cancel();
        }

        public ValueTask DisposeAsync()
        {
            Dispose();
            return default;
        }

        private static void RequireValid(TimeSpan span, string name)
        {
            if (span < TimeSpan.Zero && span != Timeout.InfiniteTimeSpan)
            {
                throw new ArgumentOutOfRangeException(name, span, "Give a time that is not negative, or Timeout.InfiniteTimeSpan.");
            }
        }

        private void Cancel() => time._pending.RemoveAll(alarm => alarm == _alarm);
    }
}
