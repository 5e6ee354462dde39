namespace Stm.Stress;

public enum Thresholds
{
    Default,

    /// <summary>Every log is a large one.</summary>
    NoStack,

    /// <summary>No spinning: the first lock met is a conflict, and the first conflict earns priority.</summary>
    Impatient,
}

internal static class ThresholdsExtensions
{
    public static void Apply(this Thresholds thresholds)
    {
        if (thresholds == Thresholds.NoStack)
        {
            Tuning.ReadsWithoutClock = 0;
        }
        else if (thresholds == Thresholds.Impatient)
        {
            (Tuning.ConflictsBeforePriority, Tuning.LockRounds, Tuning.Spins) = (1, 0, 0);
        }
    }
}
