using Microsoft.Coyote.Runtime;

namespace Stm.Coyote;

/// <summary>One run of a scenario. Its time and its choices are part of the trace, so they replay.</summary>
public sealed class Schedule
{
    private static readonly TimeSpan s_unwindLimit = TimeSpan.FromSeconds(5);

    private static Schedule? s_running;

    private ICoyoteRuntime? _runtime;
    private CancellationToken _end;
    private Task? _scenario;

    internal Schedule(Grain grain, Stepper? stepper)
    {
        var strands = new Strands();
        Steps = new(grain, stepper, strands);
        Story = new(Steps, strands);
        Time = new VirtualTime(this);
    }

    /// <summary>A clock on which no real time passes. Its timers fire in order of their due times, each at any point of the schedule.</summary>
    public TimeProvider Time { get; }

    /// <summary>The schedule that this thread is part of.</summary>
    internal static Schedule? Current => s_running is { } schedule && schedule._runtime == RuntimeProvider.Current ? schedule : null;

    /// <summary>The same, if what this thread does now is part of its story. Then no other thread of the schedule is running.</summary>
    internal static Schedule? Watched =>
        Current is { _end.IsCancellationRequested: false } schedule && !TypeInitializer.IsRunning && !CoyoteInternals.IsChoosing ? schedule : null;

    internal Steps Steps { get; }

    internal Story Story { get; }

    /// <summary>Returns a number from 0 to one less than <paramref name="count"/>, which differs from schedule to schedule.</summary>
    public int Choose(int count)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(count);
        RequireCurrent();
        return Watched?.Steps.Choose(count) ?? 0;
    }

    /// <summary>Lets another thread run here, as between two plain field accesses.</summary>
    public void Interleave()
    {
        RequireCurrent();
        SchedulingPoint.Interleave();
        Hooks.Step();
    }

    internal Task Start(Func<Schedule, Task> scenario)
    {
        _runtime = RuntimeProvider.Current;
        (_end, s_running) = (CoyoteInternals.EndOf(_runtime), this);
        try
        {
            return _scenario = scenario(this) ?? throw new InvalidOperationException("The scenario returned null. Return a task.");
        }
        catch (Exception exception)
        {
            _scenario = Task.FromException(exception);
            throw;
        }
    }

    /// <summary>Fails the schedule at once, whatever the scenario catches.</summary>
    internal void Fail(string cause) => _runtime!.Assert(false, "{0}", cause);

    /// <summary>What the scenario threw, unless that was only Coyote stopping it.</summary>
    internal Exception? FindThrown()
    {
        try
        {
            // A cancelled task gives up its exception in no other way.
            (_scenario is { IsCompleted: true } ? _scenario : Task.CompletedTask).GetAwaiter().GetResult();
            return null;
        }
        catch (Exception exception)
        {
            return exception is ThreadInterruptedException ? null : exception;
        }
    }

    /// <summary>Coyote interrupts the threads that are left and moves on, while their finally blocks may still touch the engine's statics.</summary>
    internal void End()
    {
        // One that spins on a lock whose holder was interrupted never ends.
        _ = _runtime is null || CoyoteInternals.ThreadsOf(_runtime).All(thread => !thread.IsAlive || thread.Join(s_unwindLimit));
        s_running = null;
    }

    internal void RequireCurrent()
    {
        if (Current != this)
        {
            throw new InvalidOperationException("A Schedule and its Time work only inside the run of the scenario that was given them. Do not keep them.");
        }
    }
}
