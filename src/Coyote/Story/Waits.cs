namespace Stm.Coyote;

/// <summary>The waits in progress, which are all that is left in a deadlock.</summary>
internal sealed class Waits(Strands strands)
{
    private const string Awaited = "a task";

    private readonly OrderedDictionary<object, StoryEvent> _open = new(ReferenceEqualityComparer.Instance);

    // An async method resumes in the context that it had when it was suspended.
    private readonly AsyncLocal<object?> _suspension = new();

    /// <summary>The attempt that this thread is about to park for.</summary>
    [field: ThreadStatic]
    public static StoryEvent? Retried { get; set; }

    /// <summary>For each strand, what it waits for in the end, and not the awaits that are stacked on top of that.</summary>
    public IReadOnlyList<StoryEvent> Open =>
    [
        .. from wait in _open.Values
           group wait by wait.Strand into waits
           orderby waits.Key.Serial
           from wait in waits.Where(wait => wait.Detail != Awaited).DefaultIfEmpty(waits.First())
           select wait,
    ];

    /// <summary>A wait inside the library.</summary>
    public void Park(object wait)
    {
        _open[wait] = Retried ?? Waiting(strands.Call?.Place, strands.Call?.Name ?? "a fiber");
        Retried = null;
    }

    public void Block(string place, string awaited) => _open[Thread.CurrentThread] = Waiting(place, awaited);

    public void Suspend(string place) => _open[_suspension.Value = new()] = Waiting(place, Awaited);

    public void Resume() => End(_suspension.Value ?? this);

    public void End(object wait) => _open.Remove(wait);

    private StoryEvent Waiting(string? place, string awaited) => new(ScheduleStepKind.Waited, strands.Current, place) { Detail = awaited };
}
