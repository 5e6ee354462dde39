using System.Runtime.CompilerServices;
using static Stm.Coyote.TaskStandIns;

namespace Stm.Coyote;

/// <summary>Puts whatever would use the system's timers on the schedule's clock.</summary>
internal static class TimeStandIns
{
    private static readonly TimeSpan s_never = Timeout.InfiniteTimeSpan;
    private static readonly AmbientTime s_ambient = new();

    private static TimeProvider Time => Schedule.Current?.Time ?? TimeProvider.System;

    [StandsIn(typeof(TimeProvider))]
    public static TimeProvider get_System() => s_ambient;

    [StandsIn(typeof(Task))]
    public static Task Delay(int millisecondsDelay) => Delay(millisecondsDelay, CancellationToken.None);

    [StandsIn(typeof(Task))]
    public static Task Delay(int millisecondsDelay, CancellationToken token) => Delay(Milliseconds(millisecondsDelay), token);

    [StandsIn(typeof(Task))]
    public static Task Delay(TimeSpan delay) => Delay(delay, CancellationToken.None);

    [StandsIn(typeof(Task))]
    public static Task Delay(TimeSpan delay, CancellationToken token) => Delay(delay, Time, token);

    [StandsIn(typeof(Task))]
    public static Task Delay(TimeSpan delay, TimeProvider time) => Delay(delay, time, CancellationToken.None);

    [StandsIn(typeof(Task))]
    public static Task Delay(TimeSpan delay, TimeProvider time, CancellationToken token) => Relay(Task.Delay(delay, time, token));

    [StandsIn(typeof(Task))]
    public static Task WaitAsync(Task task, CancellationToken token) => WaitAsync(task, s_never, token);

    [StandsIn(typeof(Task))]
    public static Task WaitAsync(Task task, TimeSpan timeout) => WaitAsync(task, timeout, CancellationToken.None);

    [StandsIn(typeof(Task))]
    public static Task WaitAsync(Task task, TimeSpan timeout, CancellationToken token) => WaitAsync(task, timeout, Time, token);

    [StandsIn(typeof(Task))]
    public static Task WaitAsync(Task task, TimeSpan timeout, TimeProvider time) => WaitAsync(task, timeout, time, CancellationToken.None);

    [StandsIn(typeof(Task))]
    public static Task WaitAsync(Task task, TimeSpan timeout, TimeProvider time, CancellationToken token) =>
        Relay(Relay(task, isRace: true).WaitAsync(timeout, time, token));

    [StandsIn(typeof(Task<>))]
    public static Task<T> WaitAsync<T>(Task<T> task, CancellationToken token) => WaitAsync(task, s_never, token);

    [StandsIn(typeof(Task<>))]
    public static Task<T> WaitAsync<T>(Task<T> task, TimeSpan timeout) => WaitAsync(task, timeout, CancellationToken.None);

    [StandsIn(typeof(Task<>))]
    public static Task<T> WaitAsync<T>(Task<T> task, TimeSpan timeout, CancellationToken token) => WaitAsync(task, timeout, Time, token);

    [StandsIn(typeof(Task<>))]
    public static Task<T> WaitAsync<T>(Task<T> task, TimeSpan timeout, TimeProvider time) => WaitAsync(task, timeout, time, CancellationToken.None);

    [StandsIn(typeof(Task<>))]
    public static Task<T> WaitAsync<T>(Task<T> task, TimeSpan timeout, TimeProvider time, CancellationToken token) =>
        Relay(Relay(task, isRace: true).WaitAsync(timeout, time, token));

    [StandsIn(typeof(CancellationTokenSource))]
    public static CancellationTokenSource New(int millisecondsDelay) => New(Milliseconds(millisecondsDelay));

    [StandsIn(typeof(CancellationTokenSource))]
    public static CancellationTokenSource New(TimeSpan delay) => new(delay, Time);

    [StandsIn(typeof(CancellationTokenSource))]
    public static void CancelAfter(CancellationTokenSource source, int millisecondsDelay) => CancelAfter(source, Milliseconds(millisecondsDelay));

    [StandsIn(typeof(CancellationTokenSource))]
    public static void CancelAfter(CancellationTokenSource source, TimeSpan delay)
    {
        // A source sets, and in the end disposes, whichever timer it finds that it has.
        if (Schedule.Current is { } schedule)
        {
            TimerOf(source) ??= schedule.Time.CreateTimer(_ => TokenStandIns.CancelUnlessDisposed(source), null, s_never, s_never);
        }

        source.CancelAfter(delay);
    }

    private static TimeSpan Milliseconds(int millisecondsDelay)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(millisecondsDelay, Timeout.Infinite);
        return TimeSpan.FromMilliseconds(millisecondsDelay);
    }

    [UnsafeAccessor(UnsafeAccessorKind.Field, Name = "_timer")]
    private static extern ref ITimer? TimerOf(CancellationTokenSource source);

    /// <summary>A class of its own, because its constructor has the same parameters as a token source's.</summary>
    internal static class Periodic
    {
        [StandsIn(typeof(PeriodicTimer))]
        public static PeriodicTimer New(TimeSpan period) => new(period, Time);
    }

    /// <summary>It belongs to no one schedule, so that a static field may keep it.</summary>
    private sealed class AmbientTime : TimeProvider
    {
        public override long TimestampFrequency => Time.TimestampFrequency;

        public override TimeZoneInfo LocalTimeZone => Time.LocalTimeZone;

        public override long GetTimestamp() => Time.GetTimestamp();

        public override DateTimeOffset GetUtcNow() => Time.GetUtcNow();

        public override ITimer CreateTimer(TimerCallback callback, object? state, TimeSpan dueTime, TimeSpan period) =>
            Time.CreateTimer(callback, state, dueTime, period);
    }
}
