namespace Stm;

/// <summary>The engine's thresholds. Tests lower them, between transactions, to make rare paths common.</summary>
internal static class Tuning
{
    private const int DefaultReadsWithoutClock = 8;
    private const int DefaultConflictsBeforePriority = 8;
    private const int DefaultLockRounds = 64;
    private const int DefaultSpins = 64;

    /// <summary>How many variables an attempt may touch before it advances the clock instead of checking them at each read.</summary>
    public static int ReadsWithoutClock { get; set; } = DefaultReadsWithoutClock;

    /// <summary>At least 1.</summary>
    public static int ConflictsBeforePriority { get; set; } = DefaultConflictsBeforePriority;

    /// <summary>How many more times a commit that met a lock tries for its locks before that counts as a conflict.</summary>
    public static int LockRounds { get; set; } = DefaultLockRounds;

    /// <summary>Turns of busy waiting before a thread yields or parks. At 0 there is no spinning and no back-off.</summary>
    public static int Spins { get; set; } = DefaultSpins;

    /// <summary>Whether a woken waiter that is slow loses its turn. Without it, the order of waking is exact.</summary>
    public static bool WatchesForStalls { get; set; } = true;

    /// <summary>Whether every woken waiter is taken to be slow, so that all who are due wake together and can run in any order.</summary>
    public static bool PresumesStalls { get; set; }

    /// <summary>Restores the defaults, and forgets whatever abandoned threads left in the engine's statics.</summary>
    /// <remarks>The clock stays: nothing depends on its absolute value, and no surviving variable may be ahead of it.</remarks>
    public static void Reset()
    {
        ReadsWithoutClock = DefaultReadsWithoutClock;
        ConflictsBeforePriority = DefaultConflictsBeforePriority;
        LockRounds = DefaultLockRounds;
        Spins = DefaultSpins;
        WatchesForStalls = true;
        PresumesStalls = false;
        View.Reset();
        Priority.Reset();
    }
}
