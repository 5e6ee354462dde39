namespace Stm.Coyote;

internal enum FailureKind
{
    Threw,
    Deadlocked,

    /// <summary>It did not end, or left Coyote's control.</summary>
    Other,
}

/// <summary>Why a schedule failed. Coyote's own reports advise switches of its command line, which mean nothing here.</summary>
internal sealed record Failure(FailureKind Kind, string Cause, Exception? Thrown = null)
{
    public static Failure From(string bug, Schedule schedule) => bug switch
    {
        _ when bug.StartsWith("Unhandled exception", StringComparison.Ordinal) => schedule.FindThrown() is { } thrown
            ? new(FailureKind.Threw, $"{thrown.GetType().Name}: {thrown.Message}", thrown)
            : new(FailureKind.Threw, bug),
        _ when bug.StartsWith("Deadlock detected", StringComparison.Ordinal) =>
            new(FailureKind.Deadlocked, "Deadlock: the scenario has not finished, and every thread and task in it is waiting."),
        _ when bug.StartsWith("Scheduling steps bound", StringComparison.Ordinal) =>
            new(FailureKind.Other, "The scenario did not end. Look for a loop that waits for something that never happens, or raise MaxSteps."),
        _ when bug.StartsWith("Potential deadlock or hang", StringComparison.Ordinal) => new(
            FailureKind.Other,
            $"No step for {Trial.HangMilliseconds / 1000} s.{LastCall(schedule)} A thread is looping, or is blocked inside an assembly that was not rewritten."),
        _ when bug.IndexOf(" As a workaround", StringComparison.Ordinal) is > 0 and var advice => new(
            FailureKind.Other,
            $"{bug[..advice]}{LastCall(schedule)} Replace or fake it, or add its assembly to CoyoteRewrite.{bug[bug.IndexOf(Environment.NewLine, advice, StringComparison.Ordinal)..].TrimEnd()}"),
        _ => new(FailureKind.Other, bug),
    };

    /// <summary>Whether the other looks like the same bug.</summary>
    public bool IsLike(Failure? other) => Kind == other?.Kind && Thrown?.GetType() == other.Thrown?.GetType() && Thrown?.TargetSite == other.Thrown?.TargetSite;

    private static string LastCall(Schedule schedule) => schedule.Story.Strands.LastCall is { } call ? $" The last call seen was {call.Name} at {call.Place}." : "";
}
