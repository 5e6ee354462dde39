using Microsoft.Coyote.Rewriting;
using Stm.Exceptions;

namespace Stm.Coyote;

/// <summary>Runs a concurrent scenario many times, each under another schedule of its threads, until one goes wrong.</summary>
/// <remarks>
/// A scenario makes all its state afresh, starts tasks or fibers, awaits every one, and throws if the outcome is wrong.
/// Explorations in one process take turns. Nothing else in the process may use Stm while one runs.
/// </remarks>
public static class Explorer
{
    /// <summary>Explores schedules of <paramref name="scenario"/>, and returns if none fails.</summary>
    /// <exception cref="ScheduleFailedException">A schedule threw, deadlocked, did not end, or left Coyote's control.</exception>
    /// <exception cref="ArgumentException">The options ask for an exhaustive search of field accesses.</exception>
    /// <exception cref="InvalidOperationException">
    /// The assemblies were not rewritten, this call is inside a scenario, or an exhaustive search found that the scenario does not repeat itself.
    /// </exception>
    public static ExplorationReport Run(Func<Task> scenario, ExplorationOptions? options = null)
    {
        RequireRewritten(scenario);
        return Exploration.Run(_ => scenario(), options ?? new());
    }

    /// <inheritdoc cref="Run(Func{Task}, ExplorationOptions)"/>
    public static ExplorationReport Run(Func<Schedule, Task> scenario, ExplorationOptions? options = null)
    {
        RequireRewritten(scenario);
        return Exploration.Run(scenario, options ?? new());
    }

    /// <summary>Runs <paramref name="scenario"/> once, under the schedule in a <see cref="ScheduleFailedException.Trace"/>.</summary>
    /// <exception cref="ScheduleFailedException">The schedule failed again.</exception>
    /// <exception cref="ArgumentException">The text is not a whole trace.</exception>
    /// <exception cref="InvalidOperationException">The scenario no longer takes the steps in the trace, or the assemblies were not rewritten.</exception>
    public static void Replay(Func<Task> scenario, string trace)
    {
        RequireRewritten(scenario);
        Exploration.Replay(_ => scenario(), ScheduleTrace.Parse(trace));
    }

    /// <inheritdoc cref="Replay(Func{Task}, string)"/>
    public static void Replay(Func<Schedule, Task> scenario, string trace)
    {
        RequireRewritten(scenario);
        Exploration.Replay(scenario, ScheduleTrace.Parse(trace));
    }

    // Plain code would run on real threads, pass, and have proved nothing.
    private static void RequireRewritten(Delegate scenario)
    {
        ArgumentNullException.ThrowIfNull(scenario);
        foreach (var assembly in new[] { typeof(Atomic).Assembly, typeof(SafePoint).Assembly, scenario.Method.Module.Assembly })
        {
            if (!RewritingEngine.IsAssemblyRewritten(assembly))
            {
                throw new InvalidOperationException(
                    $"{assembly.GetName().Name} was not rewritten for Coyote, so its schedules cannot be explored. Reference the Stm.Coyote " +
                    "package from the test project itself (from a clone, import Stm.Coyote.targets), and run the tests from its build output. " +
                    "An assembly from another package needs <CoyoteRewrite Include=\"Name\" />.");
            }
        }
    }
}
