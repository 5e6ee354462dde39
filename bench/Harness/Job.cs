using System.Diagnostics;
using System.Runtime;

namespace Stm.Bench;

/// <summary>One contender's way of doing one workload.</summary>
internal abstract class Job
{
    private readonly Stopwatch _clock = new();
    private long _bytes;

    /// <summary>The last round's figure for the workload's <see cref="Workload.Extra"/> column.</summary>
    protected double Extra { get; set; }

    /// <summary>Does the work that is timed.</summary>
    public abstract void Run(int operations);

    public Sample Measure(int operations)
    {
        Prepare(operations);
        _clock.Reset();
        _bytes = 0;
        Resume();
        Run(operations);
        Pause();
        var answer = Answer();
        return new(operations, Nanoseconds(_clock.Elapsed), _bytes, answer, Nanoseconds(JitInfo.GetCompilationTime()), Extra);
    }

    /// <summary>Sets up a round, off the clock.</summary>
    public virtual void Prepare(int operations)
    {
    }

    /// <summary>What the last round computed, worked out off the clock.</summary>
    public abstract long Answer();

    protected void Pause()
    {
        _clock.Stop();
        _bytes += GC.GetTotalAllocatedBytes(precise: true);
    }

    protected void Resume()
    {
        _bytes -= GC.GetTotalAllocatedBytes(precise: true);
        _clock.Start();
    }

    private static long Nanoseconds(TimeSpan time) => time.Ticks * TimeSpan.NanosecondsPerTick;
}
