using System.Collections.Concurrent;
using System.Diagnostics.Metrics;

namespace Stm.Tests;

public sealed class WaitMetricsTests : IDisposable
{
    private readonly MeterListener _listener = new();
    private readonly ConcurrentQueue<double> _durations = new();
    private readonly long _parkedAtStart;
    private long _parked;

    public WaitMetricsTests()
    {
        _listener.InstrumentPublished = (instrument, listener) =>
        {
            if (instrument.Name is "stm.waiters.parked" or "stm.wait.duration")
            {
                listener.EnableMeasurementEvents(instrument);
            }
        };
        _listener.SetMeasurementEventCallback<long>((_, parked, _, _) => _parked = parked);
        _listener.SetMeasurementEventCallback<double>((_, seconds, _, _) => _durations.Enqueue(seconds));
        _listener.Start();

        // The meter is made by the first transaction, and other tests have left waits for the collector to end.
        Atomic.Run(_ => { });
        var before = -1L;
        Garbage.CollectUntil(() => before == (before = Parked()));
        _parkedAtStart = before;
        _durations.Clear();
    }

    public void Dispose() => _listener.Dispose();

    [Fact]
    public async Task Waits_OfATransactionAndOfAChannelCall_AreCountedWhileParkedAndThenTimed()
    {
        var queue = new TQueue<int>();
        var waits = Task.WhenAll(Atomic.RunAsync(queue.Dequeue).AsTask(), queue.Reader.ReadAsync().AsTask());
        Assert.Equal(_parkedAtStart + 2, Parked());

        queue.Writer.TryWrite(1);
        queue.Writer.TryWrite(2);

        await waits.Bounded();
        Assert.Equal(_parkedAtStart, Parked());
        Assert.True(_durations.Count(seconds => seconds > 0) >= 2);
    }

    [Fact]
    public void ChannelCalls_CollectedWithTheirQueue_LeaveTheCount()
    {
        Garbage.Track(() =>
        {
            var queue = new TQueue<int>();
            Task[] waits = [queue.Reader.ReadAsync().AsTask(), queue.Reader.ReadAsync().AsTask(), queue.Reader.WaitToReadAsync().AsTask()];
            Assert.Equal(_parkedAtStart + 3, Parked());
            GC.KeepAlive(queue);
            return waits;
        });

        Garbage.CollectUntil(() => Parked() == _parkedAtStart);
    }

    private long Parked()
    {
        _listener.RecordObservableInstruments();
        return _parked;
    }
}
