namespace Stm.Coyote;

/// <summary>What one step touched. Two steps whose footprints do not conflict have the same effects in either order.</summary>
/// <remarks>Things are numbered as they are made, so the numbers agree between schedules that begin alike.</remarks>
internal sealed class Footprint
{
    /// <summary>The clock and its timers.</summary>
    public const int Clock = -1;

    /// <summary>Every variable that was not made in this schedule, as one.</summary>
    public const int Outsiders = -2;

    private readonly HashSet<int> _read = [], _written = [];
    private bool _isEverything;

    public void Add(int thing, bool isWrite) => (isWrite ? _written : _read).Add(thing);

    /// <summary>For anything shared that is neither a variable nor the clock.</summary>
    public void AddEverything() => _isEverything = true;

    public bool ConflictsWith(Footprint other) =>
        _isEverything || other._isEverything || _written.Overlaps(other._written) || _written.Overlaps(other._read) || _read.Overlaps(other._written);
}
