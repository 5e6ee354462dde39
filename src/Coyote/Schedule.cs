using System.Collections.Concurrent;
using Microsoft.Coyote.Random;
using Microsoft.Coyote.Runtime;

namespace Stm.Coyote;

/// <summary>One run of a scenario. Its time and its choices are part of the trace, so they replay.</summary>
public sealed class Schedule
{
    private static readonly TimeSpan s_unwindLimit = TimeSpan.FromSeconds(5);

    // Each thread of a schedule inherits this, which is the only way to learn of Coyote's threads.
    private static readonly AsyncLocal<Schedule?> s_current = new(static change =>
    {
        if (!Thread.CurrentThread.IsThreadPoolThread)
        {
            change.CurrentValue?._threads.TryAdd(Thread.CurrentThread, true);
        }
    });

    private readonly ConcurrentDictionary<Thread, bool> _threads = new();
    private Task? _scenario;

    internal Schedule() => Time = new VirtualTime(this);

    /// <summary>A clock on which no real time passes. Its timers fire in order of their due times, each at any point of the schedule.</summary>
    public TimeProvider Time { get; }

    internal static bool IsInside => s_current.Value is not null;

    internal bool HasSucceeded => _scenario is { IsCompletedSuccessfully: true };

    /// <summary>Returns a number from 0 to one less than <paramref name="count"/>, which differs from schedule to schedule.</summary>
    public int Choose(int count)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(count);
        RequireCurrent();
        return Generator.Create().NextInteger(count);
    }

    /// <summary>Lets another thread run here, as between two plain field accesses.</summary>
    public void Interleave()
    {
        RequireCurrent();
        SchedulingPoint.Interleave();
    }

    internal Task Start(Func<Schedule, Task> scenario)
    {
        s_current.Value = this;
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
    internal void AwaitThreads()
    {
        // One that spins on a lock whose holder was interrupted never ends.
        foreach (var thread in _threads.Keys)
        {
            if (!thread.Join(s_unwindLimit))
            {
                return;
            }
        }
    }

    internal void RequireCurrent()
    {
        if (s_current.Value != this)
        {
            throw new InvalidOperationException("A Schedule and its Time work only inside the run of the scenario that was given them. Do not keep them.");
        }
    }
}
