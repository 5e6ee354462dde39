namespace Stm.Coyote.Tests;

/// <summary>The ways in which the engine can keep an attempt's reads consistent.</summary>
public enum EngineMode
{
    /// <summary>By checking them against each other, as it does for a small transaction.</summary>
    Plain,

    /// <summary>By the clock, as it does for a large one.</summary>
    Clock,

    /// <summary>Plain at first, and by reservations after one conflict.</summary>
    Priority,
}

internal static class EngineScenario
{
    public const int Schedules = 60;

    public static void Explore(EngineMode mode, Func<Task> scenario, ExplorationOptions? options = null) => Explorer.Run(
        () =>
        {
            if (mode == EngineMode.Clock)
            {
                Tuning.ReadsWithoutClock = 0;
            }
            else if (mode == EngineMode.Priority)
            {
                (Tuning.ConflictsBeforePriority, Tuning.LockRounds) = (1, 0);
            }

            return scenario();
        },
        options ?? new() { Schedules = Schedules });
}

/// <summary>Two variables that every commit keeps equal.</summary>
internal sealed class Twins
{
    public TVar<int> Left { get; } = new(0);

    public TVar<int> Right { get; } = new(0);

    public void Increment() => Atomic.Run(tx =>
    {
        Left.Write(tx, Left.Read(tx) + 1);
        Right.Write(tx, Right.Read(tx) + 1);
    });
}
