using System.Diagnostics.Metrics;

namespace Stm.Collections.Tests;

/// <summary>Hears one of the library's counters, for the transactions that have one name.</summary>
internal sealed class Listening : IDisposable
{
    private readonly MeterListener _listener = new();
    private readonly string _name = $"{Guid.NewGuid()}";
    private int _count;

    public Listening(string counter, Action? heard = null)
    {
        _listener.InstrumentPublished = (instrument, listener) =>
        {
            if (instrument.Name == counter)
            {
                listener.EnableMeasurementEvents(instrument);
            }
        };
        _listener.SetMeasurementEventCallback<long>((_, _, tags, _) =>
        {
            if (tags.ToArray().Any(tag => _name.Equals(tag.Value)))
            {
                Interlocked.Increment(ref _count);
                heard?.Invoke();
            }
        });
        _listener.Start();
    }

    /// <summary>Gives the body the name that is listened for.</summary>
    public Func<Tx, T> To<T>(Func<Tx, T> body) => tx =>
    {
        tx.SetName(_name);
        return body(tx);
    };

    public void Until(int count) => Patience.Until(() => Volatile.Read(ref _count) >= count);

    public void Dispose() => _listener.Dispose();
}
