namespace Stm.Coyote;

/// <summary>How a schedule chooses the thread that takes the next step.</summary>
public enum ExplorationStrategy
{
    /// <summary>Coyote's random, probabilistic, priority and delay-bounding strategies, in turn.</summary>
    Mixed,

    /// <summary>Any thread that can run, at every step. Good at races between neighbouring steps.</summary>
    Random,

    /// <summary>The thread of highest priority, with a few changes of priority. Good at bugs that need one thread to stall for long.</summary>
    Priority,

    /// <summary>
    /// Takes each transaction as one step, and tries every order of the steps, up to <see cref="ExplorationOptions.Schedules"/>.
    /// <see cref="ExplorationReport.IsComplete"/> says whether that was all of them.
    /// </summary>
    Exhaustive,
}
