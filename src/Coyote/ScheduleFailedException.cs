namespace Stm.Coyote;

/// <summary>A schedule threw, deadlocked, did not end, or left Coyote's control. What the scenario threw is the inner exception.</summary>
public sealed class ScheduleFailedException : Exception
{
    internal ScheduleFailedException(Failure failure, ScheduleTrace trace, Narrator story)
        : base(
            $"""
            Schedule {trace.Number} of seed {trace.Seed} failed after {trace.Decisions.Count} steps: {failure.Cause}
            {Table.Draw(story)}To run that schedule alone: Explorer.Replay(scenario, "{trace}");
            """,
            failure.Thrown)
    {
        Seed = trace.Seed;
        ScheduleNumber = trace.Number;
        Trace = trace.ToString();
        Steps = story.Steps;
        Waiters = story.Waiters;
    }

    /// <summary>The rows of the message's table, with none left out. They tell the simplest schedule that was found to fail in this way.</summary>
    public IReadOnlyList<ScheduleStep> Steps { get; }

    /// <summary>After a deadlock, who was waiting and for what. Otherwise it is empty.</summary>
    public IReadOnlyList<ScheduleStep> Waiters { get; }

    /// <summary>The <see cref="ExplorationOptions.Seed"/> of the exploration that found it.</summary>
    public int Seed { get; }

    /// <summary>Which schedule of that exploration failed first, counting from 1.</summary>
    public int ScheduleNumber { get; }

    /// <summary>Every decision of the schedule, on one line, for <see cref="Explorer.Replay(Func{Task}, string)"/>.</summary>
    public string Trace { get; }
}
