using Microsoft.Coyote.Runtime;

namespace Stm.Coyote;

/// <summary>A thread that is about to take a step.</summary>
/// <param name="Strand">Whose step it is.</param>
/// <param name="IsMoot">Says that there is no longer a step to take, as when a timer has been disposed.</param>
internal sealed record PendingStep(Strand Strand, Func<bool>? IsMoot)
{
    public int Thread { get; init; }
}

/// <summary>Decides the order of whole steps.</summary>
internal interface IChooser
{
    /// <summary>Returns the index of the step to take.</summary>
    /// <param name="pending">The one that has waited longest is first.</param>
    /// <param name="footprint">It will be filled with what that step touches.</param>
    int Pick(IReadOnlyList<PendingStep> pending, Footprint footprint);

    /// <summary>Answers <see cref="Schedule.Choose"/>.</summary>
    int Choose(int count);
}

/// <summary>Runs every thread up to its next step, and only then has the chooser say which one goes on.</summary>
internal sealed class Stepper(IChooser chooser) : IPilot
{
    private readonly List<PendingStep> _pending = [];
    private PendingStep? _arriving;

    public List<Decision> Decisions { get; } = [];

    /// <summary>That of the step in progress, which lasts until every thread is at a step again, or waits.</summary>
    public Footprint Footprint { get; private set; } = new();

    public bool HasPending => _pending.Count > 0;

    /// <summary>Set when the scenario may have shared something without taking a step.</summary>
    public bool IsBlind { get; set; }

    /// <summary>Returns when it is this thread's turn.</summary>
    public void Await(PendingStep step)
    {
        _arriving = step;
        SchedulingPoint.Interleave();
    }

    public int Ask(int count)
    {
        Footprint.AddEverything();
        return Decide(count, chooser.Choose(count));
    }

    int IPilot.Pick(int[] ready, int current)
    {
        if (_arriving is not null)
        {
            _pending.Add(_arriving with { Thread = current });
            _arriving = null;
        }

        _pending.RemoveAll(step => step.IsMoot?.Invoke() ?? false);
        if (Array.IndexOf(ready, current) is >= 0 and var same && IsUnderWay(current))
        {
            return same;
        }

        if (Array.FindIndex(ready, IsUnderWay) is >= 0 and var other)
        {
            return other;
        }

        var index = Decide(_pending.Count, chooser.Pick(_pending, Footprint = new()));
        var thread = _pending[index].Thread;
        _pending.RemoveAt(index);
        return Array.IndexOf(ready, thread);
    }

    // Coyote asks only how long to let a thread sleep, and any step may be put off anyway.
    int IPilot.Choose(int count) => 0;

    private bool IsUnderWay(int thread) => !_pending.Exists(step => step.Thread == thread);

    private int Decide(int count, int answer)
    {
        Decisions.Add(new(count, answer));
        return answer;
    }
}
