using Microsoft.Extensions.Time.Testing;

namespace Reservations.Tests;

/// <summary>A fake clock that counts its timers. A waiting order holds one, so the count shows it arrive and leave.</summary>
internal sealed class WatchedTime : FakeTimeProvider
{
    private int _timers;

    public Task UntilTimersAsync(int count) => Patience.OnThread(() => Patience.Until(() => Volatile.Read(ref _timers) == count));

    public override ITimer CreateTimer(TimerCallback callback, object? state, TimeSpan dueTime, TimeSpan period)
    {
        var timer = new CountedTimer(this, base.CreateTimer(callback, state, dueTime, period));
        Interlocked.Increment(ref _timers);
        return timer;
    }

    private sealed class CountedTimer(WatchedTime time, ITimer timer) : ITimer
    {
        private bool _isDisposed;

        public bool Change(TimeSpan dueTime, TimeSpan period) => timer.Change(dueTime, period);

        public void Dispose()
        {
            timer.Dispose();
            if (!Interlocked.Exchange(ref _isDisposed, true))
            {
                Interlocked.Decrement(ref time._timers);
            }
        }

        public ValueTask DisposeAsync()
        {
            Dispose();
            return ValueTask.CompletedTask;
        }
    }
}
