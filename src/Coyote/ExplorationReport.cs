namespace Stm.Coyote;

/// <summary>What an exploration covered without finding a failure.</summary>
public sealed class ExplorationReport
{
    internal ExplorationReport(int schedules, long steps, bool isComplete) => (Schedules, Steps, IsComplete) = (schedules, steps, isComplete);

    /// <summary>How many schedules ran. Some may be alike.</summary>
    public int Schedules { get; }

    /// <summary>How many scheduling decisions and choices they made in all.</summary>
    public long Steps { get; }

    /// <summary>True if <see cref="ExplorationStrategy.Exhaustive"/> left no order of the steps untried, other than those that cannot end differently.</summary>
    public bool IsComplete { get; }

    /// <inheritdoc/>
    public override string ToString() => $"{Schedules} schedules, {Steps} steps{(IsComplete ? ", complete" : "")}";
}
