using System.Collections.Concurrent;
using System.Diagnostics.Metrics;

namespace Stm.Tests;

/// <summary>Listens to the meter as a monitoring tool would.</summary>
internal sealed class Counters : IDisposable
{
    private readonly MeterListener _listener = new();
    private readonly ConcurrentQueue<(string Instrument, long Amount, Dictionary<string, object?> Tags)> _measurements = new();

    public Counters(Action? onMeasurement = null)
    {
        _listener.InstrumentPublished = (instrument, listener) =>
        {
            if (instrument.Meter.Name == "Stm")
            {
                listener.EnableMeasurementEvents(instrument);
            }
        };
        _listener.SetMeasurementEventCallback<long>((instrument, amount, tags, _) =>
        {
            _measurements.Enqueue((instrument.Name, amount, new(tags.ToArray())));
            onMeasurement?.Invoke();
        });
        _listener.Start();
    }

    public long Total(string instrument, string? transaction, string? variable = null) => _measurements
        .Where(m => m.Instrument == instrument && Equals(m.Tags.GetValueOrDefault("stm.transaction"), transaction))
        .Where(m => variable is null || Equals(m.Tags.GetValueOrDefault("stm.variable"), variable))
        .Sum(m => m.Amount);

    public (long Commits, long Conflicts, long Waits, long Grants) Of(string? transaction) => (
        Total("stm.commits", transaction),
        Total("stm.conflicts", transaction),
        Total("stm.waits", transaction),
        Total("stm.priority_grants", transaction));

    public void Dispose() => _listener.Dispose();
}
