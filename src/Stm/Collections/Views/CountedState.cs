namespace Stm;

/// <summary>The items that views had when this thread counted them outside a transaction, kept for the <c>CopyTo</c> that may follow.</summary>
/// <remarks>
/// <c>ToList</c>, <c>ToArray</c> and <c>OrderBy</c> ask an <see cref="ICollection{T}"/> for its count, make that much room, and have it
/// copy itself. Were another thread to add or remove a key in between, they would throw, or return items that never existed.
/// Often no copy follows, so the thread holds this weakly, and it keeps itself alive for a while by putting off its finalization.
/// </remarks>
internal sealed class CountedState
{
    // Concat counts both of its sources before it copies either.
    private const int MostKept = 4;
    private const int GraceMilliseconds = 2000;

    [ThreadStatic]
    private static WeakReference<CountedState>? t_latest;

    private readonly List<(object View, Array Items)> _states;
    private long _deadline;

    private CountedState(List<(object View, Array Items)> states) => _states = states;

    ~CountedState()
    {
        // The time runs from the first collection, so that no single pause, however long, can use it up.
        var now = Environment.TickCount64;
        _deadline = _deadline == 0 ? now + GraceMilliseconds : _deadline;
        if (now < _deadline && _states.Count > 0)
        {
            GC.ReRegisterForFinalize(this);
        }
    }

    private static List<(object View, Array Items)>? Latest => t_latest is { } weak && weak.TryGetTarget(out var latest) ? latest._states : null;

    public static T[] Keep<T>(object view, T[] items)
    {
        List<(object, Array)> states = [(view, items), .. (Latest ?? []).Where(state => state.View != view).Take(MostKept - 1)];
        ForgetAll();
        t_latest = new(new(states), trackResurrection: true);
        return items;
    }

    public static Array? Take(object view)
    {
        var states = Latest;
        var items = states?.Find(state => state.View == view).Items;
        states?.RemoveAll(state => state.View == view);
        return items;
    }

    /// <summary>Called when this thread adds or removes a key, so that it is never shown a state from before its own change.</summary>
    public static void ForgetAll()
    {
        if (t_latest is not null)
        {
            Latest?.Clear();
            t_latest = null;
        }
    }
}
