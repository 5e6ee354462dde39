namespace Stm.Coyote.Tests;

/// <summary>The ways in which the engine can keep a transaction's log.</summary>
public enum LogForm
{
    Stack,
    Heap,

    /// <summary>On the stack at first, and with priority after one conflict.</summary>
    Priority,
}

internal static class EngineScenario
{
    public const int Schedules = 60;

    public static void Explore(LogForm form, Func<Task> scenario, ExplorationOptions? options = null) => Explorer.Run(
        () =>
        {
            if (form == LogForm.Heap)
            {
                Tuning.EntriesOnStack = 0;
            }
            else if (form == LogForm.Priority)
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
