namespace Stm.Coyote;

/// <summary>What happened in a <see cref="ScheduleStep"/>.</summary>
public enum ScheduleStepKind
{
    /// <summary>A transaction committed.</summary>
    Committed,

    /// <summary>A transaction began to wait. In <see cref="ScheduleFailedException.Waiters"/> it stands for any wait.</summary>
    Waited,

    /// <summary>A transaction would have waited, and <c>TryRun</c> returned false.</summary>
    GaveUp,

    /// <summary>A transaction ended in an exception.</summary>
    Threw,

    /// <summary>A variable was read with no transaction.</summary>
    Read,

    /// <summary>The actor killed a fiber, or threw another exception at it.</summary>
    Killed,

    /// <summary>An exception that was thrown at the actor was raised in it.</summary>
    Interrupted,

    /// <summary>The time limit of a <c>Fiber.TimeoutAsync</c> interrupted the actor.</summary>
    TimedOut,

    /// <summary>A timer fired.</summary>
    TimerFired,

    /// <summary>The actor cancelled a token source.</summary>
    CancelledToken,
}

/// <summary>One row in the story of a failed schedule.</summary>
public sealed class ScheduleStep
{
    private readonly string? _name;

    internal ScheduleStep(StoryEvent told, string actor, IReadOnlyList<VariableAccess> accesses, IReadOnlyList<string> phrases)
    {
        (Kind, Actor, Location, TransactionName, Accesses, Phrases) = (told.Kind, actor, told.Place, told.Name, accesses, phrases);
        _name = told.Name is null ? null : $"[{Values.Clean(told.Name)}]";
    }

    /// <summary>What happened.</summary>
    public ScheduleStepKind Kind { get; }

    /// <summary>The heading of its column, such as <c>scenario</c>, <c>task 2</c>, <c>timer 1</c>, or <c>fiber 1</c> unless the fiber has a name.</summary>
    public string Actor { get; }

    /// <summary>The file and line of the call, such as <c>Shop.cs:14</c>. Without symbols it is the calling method, and null if there was no such call.</summary>
    public string? Location { get; }

    /// <summary>The name that the transaction gave itself, if any.</summary>
    public string? TransactionName { get; }

    /// <summary>The variables and collections that it used, in order.</summary>
    public IReadOnlyList<VariableAccess> Accesses { get; }

    internal IReadOnlyList<string> Phrases { get; }

    internal string Heading => string.Concat(Location is null ? null : $"{Values.Clean(Location, int.MaxValue)}  ", _name is null ? null : $"{_name} ");

    /// <summary>The row on one line.</summary>
    public override string ToString() => $"{Actor}  {Heading}{string.Join(", ", Phrases)}";
}

/// <summary>What a step did with one variable, or one call that it made to a collection. Values are text, cut short as in the table.</summary>
public sealed class VariableAccess
{
    private readonly string _text;

    internal VariableAccess(string variable, string? madeAt, string text) => (Variable, MadeAt, _text) = (variable, madeAt, text);

    /// <summary>Its name. One that has none goes by the field or local that it was put in, or else by where it was made.</summary>
    public string Variable { get; }

    /// <summary>The file and line at which it was made, or null if that was outside the scenario.</summary>
    public string? MadeAt { get; }

    /// <summary>The value that the step found, or null if it did not read the variable.</summary>
    public string? Read { get; internal init; }

    /// <summary>The value that the step committed, or null if it wrote none.</summary>
    public string? Written { get; internal init; }

    /// <summary>The method, arguments and results of a call, such as <c>Dequeue() = 5</c>, or null for plain reads and writes.</summary>
    public string? Call { get; internal init; }

    internal bool IsKnownByField { get; init; }

    /// <summary>The words that the table has for it.</summary>
    public override string ToString() => _text;
}
