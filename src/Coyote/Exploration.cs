namespace Stm.Coyote;

/// <summary>Runs the trials that a search or a replay needs, and reports on them.</summary>
internal static class Exploration
{
    private const string Unrepeatable = "it depends on something that differs between runs, such as a static field, the real time or a random number.";

    // Schedules share the engine's statics.
    private static readonly Lock s_turn = new();

    public static ExplorationReport Run(Func<Schedule, Task> scenario, ExplorationOptions options)
    {
        if (options is { Strategy: ExplorationStrategy.Exhaustive, InterleaveFieldAccesses: true })
        {
            throw new ArgumentException("An exhaustive search switches only between whole steps. Use another strategy with InterleaveFieldAccesses.", nameof(options));
        }

        using var turn = TakeTurn();
        var (trial, isComplete) = options.Strategy == ExplorationStrategy.Exhaustive ? TryEveryOrder(scenario, options) : (Trial.Sample(scenario, options), false);
        if (trial.Failure is null)
        {
            return new(trial.Schedules, trial.Steps, isComplete);
        }

        var simplest = new Simplifier(trial, (grain, chooser) => Trial.Steer(scenario, grain, options.MaxSteps, new Stepper(chooser))).Search();
        throw Failed(simplest, new(options.Seed, trial.Schedules, options.MaxSteps, simplest.Schedule.Steps.Grain, simplest.Decisions));
    }

    public static void Replay(Func<Schedule, Task> scenario, ScheduleTrace trace)
    {
        using var turn = TakeTurn();
        var script = new Script(trace.Decisions);
        var trial = Trial.Steer(scenario, trace.Grain, trace.MaxSteps, trace.Grain < Grain.Steps ? script : new Stepper(script));
        if (!script.WasFollowed)
        {
            throw new InvalidOperationException(
                $"The scenario did not take the steps in the trace. Either the code has changed since, so explore it again with Explorer.Run, or {Unrepeatable}");
        }

        if (trial.Failure is not null)
        {
            throw Failed(trial, trace);
        }
    }

    private static (Trial Last, bool IsComplete) TryEveryOrder(Func<Schedule, Task> scenario, ExplorationOptions options)
    {
        var (search, grain, steps) = (new OrderSearch(), Grain.Steps, 0L);
        for (var count = 1; ; count++)
        {
            var stepper = new Stepper(search);
            var trial = Trial.Steer(scenario, grain, options.MaxSteps, stepper);
            trial = trial with { Schedules = count, Steps = steps += trial.Steps };
            if (trial.Failure is not null)
            {
                return (trial, false);
            }

            if (search.HasStrayed)
            {
                throw new InvalidOperationException($"The scenario took different steps in the same order, so its orders cannot be listed. Most likely {Unrepeatable}");
            }

            if (trial.Schedule.Steps.NeededGrain > grain)
            {
                (search, grain) = (new(), trial.Schedule.Steps.NeededGrain);
            }
            else if (!search.Advance(stepper))
            {
                return (trial, !search.HasMissedOrders);
            }

            if (count == options.Schedules)
            {
                return (trial, false);
            }
        }
    }

    private static Lock.Scope TakeTurn() => Schedule.Current is null
        ? s_turn.EnterScope()
        : throw new InvalidOperationException("A scenario cannot start another exploration. Call Explorer from the test itself.");

    private static ScheduleFailedException Failed(Trial trial, ScheduleTrace trace) =>
        new(trial.Failure!, trace, new Narrator(trial.Schedule.Story, trial.Failure!.Kind == FailureKind.Deadlocked));
}
