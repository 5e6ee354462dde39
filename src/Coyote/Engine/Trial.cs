using Microsoft.Coyote;
using Microsoft.Coyote.Logging;
using Microsoft.Coyote.SystematicTesting;
using Stm.Exceptions;

namespace Stm.Coyote;

/// <summary>A run of Coyote's engine: its last schedule, that schedule's decisions, and what went wrong in it, if anything.</summary>
internal sealed record Trial(Schedule Schedule, IReadOnlyList<Decision> Decisions, Failure? Failure, int Schedules, long Steps)
{
    // Only a block that Coyote cannot see waits this long. It must be more than a loaded machine ever stalls a thread.
    public const uint HangMilliseconds = 30_000;

    private const uint PriorityChanges = 5;

    public static Configuration CommonConfiguration() => Configuration.Create()
        .WithTelemetryEnabled(false)
        .WithPartiallyControlledConcurrencyAllowed(false)
        .WithFailureOnMaxStepsBoundEnabled()
        .WithDeadlockTimeout(HangMilliseconds)
        .WithTraceAnalysisEnabled(false)
        .WithVerbosityEnabled(VerbosityLevel.None);

    /// <summary>Runs schedules that Coyote picks, until one fails.</summary>
    public static Trial Sample(Func<Schedule, Task> scenario, ExplorationOptions options)
    {
        // Coyote adds one to the seed for each schedule, so neighbouring seeds have to be moved apart.
        var grain = options.InterleaveFieldAccesses ? Grain.Fields : Grain.Fine;
        var configuration = Configure(grain, options.MaxSteps)
            .WithTestingIterations((uint)options.Schedules)
            .WithRandomGeneratorSeed(unchecked((uint)options.Seed * 0x9E3779B9));
        configuration = options.Strategy switch
        {
            ExplorationStrategy.Random => configuration.WithRandomStrategy(),
            ExplorationStrategy.Priority => configuration.WithPrioritizationStrategy(isFair: true, PriorityChanges),
            _ => configuration,
        };

        return Run(scenario, configuration, grain, null);
    }

    /// <summary>Runs one schedule that the pilot picks.</summary>
    public static Trial Steer(Func<Schedule, Task> scenario, Grain grain, int maxSteps, IPilot pilot) =>
        Run(scenario, Configure(grain, maxSteps).WithRandomStrategy(), grain, pilot);

    // A priority schedule turns random after a tenth of its steps, so that it starves no thread for good.
    private static Configuration Configure(Grain grain, int maxSteps) => CommonConfiguration()
        .WithMaxSchedulingSteps((uint)Math.Max(1, maxSteps / 10), (uint)maxSteps)
        .WithMemoryAccessRaceCheckingEnabled(grain == Grain.Fields);

    private static Trial Run(Func<Schedule, Task> scenario, Configuration configuration, Grain grain, IPilot? pilot)
    {
        StrayInterrupts.Ignore();
        Schedule schedule = null!;
        var (count, stepper) = (0, pilot as Stepper);
        using var engine = TestingEngine.Create(configuration, () => schedule.Start(scenario));
        using var silence = new TextWriterLogger(TextWriter.Null, VerbosityLevel.None);
        engine.SetLogger(silence);
        if (pilot is not null)
        {
            CoyoteInternals.Steer(engine, pilot);
        }

        engine.RegisterStartIterationCallBack(_ =>
        {
            schedule = new Schedule(grain, stepper);
            count++;
            ResetStatics();

            // Only one thread runs at a time, so spinning in the hope of another would just add steps.
            Tuning.Spins = 0;

            // A slow waiter loses its turn, so a search of every order has to let any of them go first.
            Tuning.PresumesStalls = stepper is not null;
        });
        engine.RegisterEndIterationCallBack(_ => schedule.End());
        try
        {
            engine.Run();
        }
        finally
        {
            ResetStatics();
        }

        var report = engine.TestReport;
        var failure = report.BugReports.FirstOrDefault() is { } bug ? Failure.From(bug, schedule) : null;
        var steps = stepper?.Decisions;
        return new(schedule, steps?.ToArray() ?? Script.Read(engine.ReproducibleTrace), failure, count, steps?.Count ?? ((long)report.TotalExploredFairSteps + report.TotalExploredUnfairSteps));
    }

    private static void ResetStatics()
    {
        Tuning.Reset();
        SafePoint.Reset();
        CoyoteInternals.FreeLocks();
    }
}
