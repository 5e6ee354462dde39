namespace Stm.Coyote;

/// <summary>A depth-first search of every order of steps, one schedule to a path, that skips orders with sleep sets (Godefroid).</summary>
/// <remarks>
/// Once every path that starts with step A has been tried from some point, the paths that start with B leave A asleep
/// until a step runs that conflicts with it. That loses nothing. Until then, nothing that A reads has changed, so A would do
/// what it did when it was tried, and nothing that ran since has seen what A writes, so A could be moved before all of it
/// with no effect on any step. The order that results starts with A, and was tried.
/// </remarks>
internal sealed class OrderSearch : IChooser
{
    // A loop that polls has orders of every length. After this many choices the threads just take turns, so that it ends.
    private const int MostChoices = 200;

    private readonly List<Point> _path = [];
    private int _depth, _choices;
    private Point? _lastStep;

    // Every step that could go next is asleep, so the rest of this schedule is nothing new.
    private bool _isRepeat;

    public bool HasMissedOrders { get; private set; }

    /// <summary>The scenario did something else after the same decisions.</summary>
    public bool HasStrayed { get => field || _depth < _path.Count; private set; }

    public int Pick(IReadOnlyList<PendingStep> pending, Footprint footprint)
    {
        int[] threads = [.. pending.Select(step => step.Thread)];
        if (Visit(threads.Length, threads) is not { } point)
        {
            return 0;
        }

        (_lastStep, point.Footprint) = (point, footprint);
        return point.Taken;
    }

    public int Choose(int count) => Visit(count, [])?.Taken ?? 0;

    /// <summary>Moves on to the next order, after a schedule. Returns false if there is none.</summary>
    public bool Advance(Stepper finished)
    {
        // The step that ended the scenario kept the others from being taken.
        if (finished.HasPending)
        {
            finished.Footprint.AddEverything();
        }

        HasMissedOrders |= finished.IsBlind;
        while (_path is [.., var last] && !last.TakeAnother())
        {
            _path.RemoveAt(_path.Count - 1);
        }

        (_depth, _choices, _lastStep, _isRepeat) = (0, 0, null, false);
        return _path.Count > 0;
    }

    private Point? Visit(int count, int[] threads)
    {
        if (_isRepeat || _choices == MostChoices)
        {
            HasMissedOrders |= !_isRepeat && count > 1;
            return null;
        }

        if (_depth == _path.Count)
        {
            var asleep = _lastStep?.Asleep.Where(sleeper => !sleeper.Value.ConflictsWith(_lastStep.Footprint!)).ToDictionary();
            var point = new Point(count, threads, asleep ?? []);
            if (_isRepeat = !point.TakeAnother())
            {
                return null;
            }

            _path.Add(point);
        }
        else if (!_path[_depth].Offers(count, threads))
        {
            HasStrayed = _isRepeat = true;
            return null;
        }

        _choices += count > 1 ? 1 : 0;
        return _path[_depth++];
    }

    /// <summary>A choice among threads, or among numbers if there are no threads.</summary>
    private sealed class Point(int count, int[] threads, Dictionary<int, Footprint> asleep)
    {
        public Dictionary<int, Footprint> Asleep => asleep;

        public int Taken { get; private set; } = -1;

        public Footprint? Footprint { get; set; }

        public bool Offers(int otherCount, int[] otherThreads) => count == otherCount && threads.AsSpan().SequenceEqual(otherThreads);

        public bool TakeAnother()
        {
            if (Footprint is not null)
            {
                asleep[threads[Taken]] = Footprint;
            }

            do
            {
                Taken++;
            }
            while (Taken < threads.Length && asleep.ContainsKey(threads[Taken]));

            return Taken < count;
        }
    }
}
