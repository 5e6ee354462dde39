namespace Stm.Coyote;

/// <summary>Passes on what the engine says of a schedule's transactions.</summary>
internal sealed class Listener : Observer
{
    public static readonly Listener Instance = new();

    private static Story? Story => Schedule.Watched?.Story;

    public override void Created(TVar variable) => Story?.Things.Add(variable, null);

    public override void Starting() => Story?.BeginAttempt();

    public override void Read<T>(TVar<T> variable, T value) => Story?.Touch(variable, AccessKind.Read, value);

    public override void Wrote<T>(TVar<T> variable, T value) => Story?.Touch(variable, AccessKind.Write, value);

    public override void Added<T>(TVar<T> variable, T amount) => Story?.Touch(variable, AccessKind.Add, amount);

    public override void BranchOpened(long outerScope) => Attempt.Current?.BeginBranch(outerScope);

    public override void BranchClosed(long outerScope, bool isDiscarded) => Attempt.Current?.EndBranch(outerScope, isDiscarded);

    public override void Ended(AttemptOutcome outcome, string? name, Exception? exception) => Story?.EndAttempt(
        outcome switch
        {
            AttemptOutcome.Committed => ScheduleStepKind.Committed,
            AttemptOutcome.Retried => ScheduleStepKind.Waited,
            AttemptOutcome.GaveUp => ScheduleStepKind.GaveUp,
            AttemptOutcome.Threw => ScheduleStepKind.Threw,
            _ => null,
        },
        name,
        exception);
}
