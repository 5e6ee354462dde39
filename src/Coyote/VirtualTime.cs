using Microsoft.Coyote.Random;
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

    public override long GetTimestamp()
    {
        Step(changes: false);
        return _now;
    }

    public override DateTimeOffset GetUtcNow() => s_start.AddTicks(GetTimestamp());

    public override ITimer CreateTimer(TimerCallback callback, object? state, TimeSpan dueTime, TimeSpan period)
    {
        ArgumentNullException.ThrowIfNull(callback);
        var timer = new VirtualTimer(this, () => callback(state));
        timer.Change(dueTime, period);
        return timer;
    }

    private static void Step(bool changes)
    {
        Schedule.Watched?.Steps.Take();
        Touch(changes);
    }

    private static void Touch(bool changes) => Schedule.Watched?.Steps.Footprint?.Add(Footprint.Clock, changes);

    private void Start(Alarm alarm)
    {
        schedule.RequireCurrent();
        _pending.Add(alarm);
        var strands = schedule.Story.Strands;
        var (strand, call) = (strands.Current.Fork(StrandKind.Timer), strands.Call);
        ControlledThread.Start(ControlledThread.Create(() =>
        {
            strands.Adopt(strand, call);
            while (AwaitTurn(alarm))
            {
                _now = alarm.Due;

                // The callback may do anything, such as cancel a token that a transaction is about to check.
                Hooks.Touch();
                Schedule.Watched?.Story.Fired(TimeSpan.FromTicks(_now));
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
        var lags = schedule.Steps.Grain < Grain.Steps && _pending.Contains(alarm);
        for (var lag = lags ? (1 << Generator.Create().NextInteger(LagDoublings)) - 1 : 0; lag > 0 && _pending.Contains(alarm); lag--)
        {
            ControlledThread.Sleep(1);
        }

        SchedulingPoint.Interleave();
        while (Schedule.Watched is not null && _pending.Contains(alarm))
        {
            Operation.PauseUntil(() => !_pending.Contains(alarm) || IsNext());
            schedule.Steps.AwaitTurn(isMoot: () => !IsNext());
            if (IsNext())
            {
                schedule.Steps.Note();
                return true;
            }
        }

        return false;

        bool IsNext() => _pending.Contains(alarm) && _pending.TrueForAll(other => other.Due >= alarm.Due);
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
            Cancel(restarts: dueTime != Timeout.InfiniteTimeSpan);
            if (_isDisposed)
            {
                return false;
            }

            if (dueTime != Timeout.InfiniteTimeSpan)
            {
                time.Start(_alarm = new(callback, checked(time._now + dueTime.Ticks), period.Ticks));
            }

            return true;
        }

        public void Dispose()
        {
            Cancel(restarts: false);
            _isDisposed = true;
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

        private void Cancel(bool restarts)
        {
            if (restarts || time._pending.Contains(_alarm!))
            {
                Step(changes: true);
            }

            Touch(changes: false);
            time._pending.Remove(_alarm!);
        }
    }
}
