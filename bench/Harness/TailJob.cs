using System.Diagnostics;

namespace Stm.Bench;

/// <summary>Times each operation of another job, and reports the 99.9th percentile.</summary>
internal sealed class TailJob(ThreadedJob inner) : ThreadedJob(inner.Threads)
{
    // Keeps the threads' cursors on separate cache lines.
    private const int Stride = 32;

    private readonly int[] _cursors = new int[(inner.Threads + 1) * Stride];
    private long[] _ticks = [];

    /// <summary>The same workload, with every operation timed.</summary>
    public static Workload Timing(Workload workload) => workload with
    {
        Contenders = [.. workload.Contenders.Cast<Managed>().Select(plain => plain with { Create = () => new TailJob((ThreadedJob)plain.Create()) })],
        Extra = "99.9th percentile, ns",
        Rounds = Comparison.FewRounds,
    };

    public override void Prepare(int operations)
    {
        inner.Prepare(operations);
        Array.Resize(ref _ticks, operations);

        // Touches every page now: a first touch on the clock would be a page fault.
        Array.Fill(_ticks, 1);
        for (var thread = 0; thread < Threads; thread++)
        {
            _cursors[(thread + 1) * Stride] = thread * (operations / Threads);
        }
    }

    public override long Operate(int thread, ulong roll)
    {
        var start = Stopwatch.GetTimestamp();
        var result = inner.Operate(thread, roll);
        _ticks[_cursors[(thread + 1) * Stride]++] = Stopwatch.GetTimestamp() - start;
        return result;
    }

    public override long Answer()
    {
        Array.Sort(_ticks);
        Extra = _ticks[(int)(_ticks.Length * 0.999)] * 1e9 / Stopwatch.Frequency;
        return inner.Answer();
    }
}
