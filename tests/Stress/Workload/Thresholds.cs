namespace Stm.Stress;

public enum Thresholds
{
    Default,

    /// <summary>Every attempt keeps its reads consistent by the clock, as a large one does.</summary>
    ByClock,

    /// <summary>No spinning: the first lock met is a conflict, and the first conflict earns priority.</summary>
    Impatient,
}

internal static class ThresholdsExtensions
{
    public static void Apply(this Thresholds thresholds)
    {
        if (thresholds == Thresholds.ByClock)
        {
            Tuning.ReadsWithoutClock = 0;
        }
        else if (thresholds == Thresholds.Impatient)
        {
            (Tuning.ConflictsBeforePriority, Tuning.LockRounds, Tuning.Spins) = (1, 0, 0);
        }
    }
}
