namespace Stm.Coyote;

/// <summary>What an exploration covered without finding a failure.</summary>
public sealed class ExplorationReport
{
    internal ExplorationReport(int schedules, long steps) => (Schedules, Steps) = (schedules, steps);

    /// <summary>How many schedules ran. They are sampled, so some may be alike.</summary>
    public int Schedules { get; }

    /// <summary>How many scheduling decisions and choices they made in all.</summary>
    public long Steps { get; }

    /// <inheritdoc/>
    public override string ToString() => $"{Schedules} schedules, {Steps} steps";
}
