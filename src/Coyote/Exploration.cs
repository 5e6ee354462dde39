using Microsoft.Coyote;
using Microsoft.Coyote.Logging;
using Microsoft.Coyote.SystematicTesting;
using Stm.Exceptions;

namespace Stm.Coyote;

/// <summary>The one place that configures and runs Coyote's engine.</summary>
internal static class Exploration
{
    // Only a block that Coyote cannot see waits this long. It must be more than a loaded machine ever stalls a thread.
    private const uint HangMilliseconds = 30_000;
    private const uint PriorityChanges = 5;

    // Schedules share the engine's statics.
    private static readonly object s_turn = new();

    public static ExplorationReport Run(Func<Schedule, Task> scenario, ExplorationOptions options)
    {
        // Coyote adds one to the seed for each schedule, so neighbouring seeds have to be moved apart.
        // A priority schedule turns random after a tenth of its steps, so that it starves no thread for good.
        var configuration = CommonConfiguration()
            .WithTestingIterations((uint)options.Schedules)
            .WithRandomGeneratorSeed(unchecked((uint)options.Seed * 0x9E3779B9))
            .WithMaxSchedulingSteps((uint)Math.Max(1, options.MaxSteps / 10), (uint)options.MaxSteps)
            .WithMemoryAccessRaceCheckingEnabled(options.InterleaveFieldAccesses);
        configuration = options.Strategy switch
        {
            ExplorationStrategy.Random => configuration.WithRandomStrategy(),
            ExplorationStrategy.Priority => configuration.WithPrioritizationStrategy(isFair: true, PriorityChanges),
            _ => configuration,
        };

        return Execute(scenario, configuration, options.Seed).Report;
    }

    public static void Replay(Func<Schedule, Task> scenario, ScheduleTrace trace)
    {
        var (report, hasSucceeded) = Execute(scenario, CommonConfiguration().WithReproducibleTrace(trace.Json), trace.Seed, trace);
        if (!hasSucceeded || report.Steps < trace.Steps)
        {
            throw new InvalidOperationException(
                "The scenario did not take the steps in the trace. Either the code has changed since, so explore it again with Explorer.Run, " +
                "or it depends on something that differs between runs, such as a static field, the real time or a random number.");
        }
    }

    public static Configuration CommonConfiguration() => Configuration.Create()
        .WithTelemetryEnabled(false)
        .WithPartiallyControlledConcurrencyAllowed(false)
        .WithFailureOnMaxStepsBoundEnabled()
        .WithDeadlockTimeout(HangMilliseconds)
        .WithTraceAnalysisEnabled(false)
        .WithVerbosityEnabled(VerbosityLevel.None);

    private static (ExplorationReport Report, bool HasSucceeded) Execute(
        Func<Schedule, Task> scenario, Configuration configuration, int seed, ScheduleTrace? replayed = null)
    {
        if (Schedule.IsInside)
        {
            throw new InvalidOperationException("A scenario cannot start another exploration. Call Explorer from the test itself.");
        }

        lock (s_turn)
        {
            StrayInterrupts.Ignore();
            var schedule = new Schedule();
            var count = 0;
            using var engine = TestingEngine.Create(configuration, () => schedule.Start(scenario));
            using var silence = new TextWriterLogger(TextWriter.Null, VerbosityLevel.None);
            engine.SetLogger(silence);
            engine.RegisterStartIterationCallBack(_ =>
            {
                schedule = new Schedule();
                count++;
                ResetStatics();

                // Only one thread runs at a time, so spinning in the hope of another would just add steps.
                Tuning.Spins = 0;
            });
            engine.RegisterEndIterationCallBack(_ => schedule.AwaitThreads());
            try
            {
                engine.Run();
            }
            finally
            {
                ResetStatics();
            }

            var report = engine.TestReport;
            if (report.BugReports.FirstOrDefault() is { } bug)
            {
                var trace = replayed ?? ScheduleTrace.From(seed, count, engine.ReproducibleTrace);
                var thrown = bug.StartsWith("Unhandled exception", StringComparison.Ordinal) ? schedule.FindThrown() : null;
                throw new ScheduleFailedException(thrown is null ? Explain(bug) : $"{thrown.GetType().Name}: {thrown.Message}", thrown, trace);
            }

            var steps = (long)report.TotalExploredFairSteps + report.TotalExploredUnfairSteps;
            return (new(count, steps), schedule.HasSucceeded);
        }
    }

    private static void ResetStatics()
    {
        Tuning.Reset();
        SafePoint.Reset();
        AbandonedLocks.Free();
    }

    /// <summary>Coyote's reports advise switches of its command line, which mean nothing here.</summary>
    private static string Explain(string bug) => bug switch
    {
        _ when bug.StartsWith("Deadlock detected", StringComparison.Ordinal) =>
            "Deadlock: the scenario has not finished, and every thread and task in it is waiting.",
        _ when bug.StartsWith("Scheduling steps bound", StringComparison.Ordinal) =>
            "The scenario did not end. Look for a loop that waits for something that never happens, or raise MaxSteps.",
        _ when bug.StartsWith("Potential deadlock or hang", StringComparison.Ordinal) =>
            $"No step for {HangMilliseconds / 1000} s. A thread is looping, or is blocked on something that Coyote does not control, such as System.Threading.Lock.",
        _ when bug.IndexOf(" As a workaround", StringComparison.Ordinal) is > 0 and var advice =>
            $"{bug[..advice]} Replace or fake it, or add its assembly to CoyoteRewrite.{bug[bug.IndexOf(Environment.NewLine, advice, StringComparison.Ordinal)..].TrimEnd()}",
        _ => bug,
    };
}
