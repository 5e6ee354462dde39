using System.Diagnostics.Metrics;

namespace Stm.Coyote.Tests;

internal enum RarePath
{
    SecondBranch,
    Caught,
    Conflict,
    Parked,
    Priority,
    HorizonExtended,
    OldValueInView,
    OldValueInSnapshot,
    Cancelled,
    Killed,
    KilledInBody,
}

/// <summary>Counts the schedules that take each rare path, since a search that never reaches them passes too.</summary>
internal sealed class Reach : IDisposable
{
    private readonly long[] _counts = new long[Enum.GetValues<RarePath>().Length];
    private readonly bool[] _isTaken = new bool[Enum.GetValues<RarePath>().Length];
    private readonly MeterListener _listener = new();

    public Reach()
    {
        _listener.InstrumentPublished = (instrument, listener) =>
        {
            RarePath? path = instrument.Name switch
            {
                "stm.conflicts" => RarePath.Conflict,
                "stm.waits" => RarePath.Parked,
                "stm.priority_grants" => RarePath.Priority,
                _ => null,
            };
            if (path is not null)
            {
                listener.EnableMeasurementEvents(instrument, path);
            }
        };
        _listener.SetMeasurementEventCallback<long>((_, _, _, path) => Count((RarePath)path!));
        _listener.Start();
    }

    public long this[RarePath path] => _counts[(int)path];

    public void Count(RarePath path, bool isTaken = true) => _isTaken[(int)path] |= isTaken;

    public void EndSchedule()
    {
        for (var path = 0; path < _counts.Length; path++)
        {
            _counts[path] += _isTaken[path] ? 1 : 0;
            _isTaken[path] = false;
        }
    }

    public void Dispose() => _listener.Dispose();

    public override string ToString() => string.Join(", ", Enum.GetValues<RarePath>().Select(path => $"{path} {this[path]:N0}"));
}
