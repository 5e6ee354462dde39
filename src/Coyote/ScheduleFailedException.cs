namespace Stm.Coyote;

/// <summary>A schedule threw, deadlocked, did not end, or left Coyote's control. What the scenario threw is the inner exception.</summary>
public sealed class ScheduleFailedException : Exception
{
    internal ScheduleFailedException(string cause, Exception? thrown, ScheduleTrace trace)
        : base(
            $"""
            Schedule {trace.Number} of seed {trace.Seed} failed after {trace.Steps} steps: {cause}
            To run that schedule alone: Explorer.Replay(scenario, "{trace}");
            """,
            thrown)
    {
        Seed = trace.Seed;
        ScheduleNumber = trace.Number;
        Trace = trace.ToString();
    }

    /// <summary>The <see cref="ExplorationOptions.Seed"/> of the exploration that found it.</summary>
    public int Seed { get; }

    /// <summary>Which schedule of that exploration it was, counting from 1.</summary>
    public int ScheduleNumber { get; }

    /// <summary>Every decision of the schedule, on one line, for <see cref="Explorer.Replay(Func{Task}, string)"/>.</summary>
    public string Trace { get; }
}
