using System.Collections.Concurrent;
using System.Diagnostics.Metrics;
using System.Runtime.CompilerServices;

namespace Stm.Stress;

/// <summary>Counts what a run did, the engine's own rare events included, to show that the rare paths were taken.</summary>
internal sealed class Tally : IDisposable
{
    private readonly ConcurrentDictionary<string, StrongBox<long>> _counts = new();
    private readonly MeterListener _listener = new();

    public Tally()
    {
        _listener.InstrumentPublished = (instrument, listener) =>
        {
            if (instrument.Name is "stm.conflicts" or "stm.waits" or "stm.priority_grants")
            {
                listener.EnableMeasurementEvents(instrument);
            }
        };
        _listener.SetMeasurementEventCallback<long>((instrument, amount, _, _) => Add(instrument.Name, amount));
        _listener.Start();
    }

    public void Add(string name, long amount = 1) => Interlocked.Add(ref _counts.GetOrAdd(name, _ => new()).Value, amount);

    public bool Saw(string name) => _counts.ContainsKey(name);

    public void Dispose() => _listener.Dispose();

    public override string ToString() => string.Join(", ", _counts.OrderBy(count => count.Key).Select(count => $"{count.Value.Value:N0} {count.Key}"));
}
