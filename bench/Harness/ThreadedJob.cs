using System.Runtime.CompilerServices;

namespace Stm.Bench;

/// <summary>A job whose operations are shared equally among threads, each with its own dice.</summary>
internal abstract class ThreadedJob : Job
{
    private const int BatchSize = 256;

    private readonly Team? _team;
    private int _each;
    private long _tally;

    protected ThreadedJob(int threads)
    {
        Threads = threads;
        _team = threads == 1 ? null : new(threads, Work);
    }

    public int Threads { get; }

    public override void Run(int operations)
    {
        _each = operations / Threads;
        _tally = 0;
        if (_team is null)
        {
            Work(thread: 0);
        }
        else
        {
            _team.Run();
        }
    }

    /// <summary>Does one operation. The results add up to the answer, unless the job overrides that.</summary>
    public abstract long Operate(int thread, ulong roll);

    public override long Answer() => _tally;

    // Called often enough to reach the JIT's last tier. One long loop would stay in on-stack-replacement code.
    [MethodImpl(MethodImplOptions.NoInlining)]
    protected (ulong Roll, long Tally) Batch(int thread, int count, ulong roll, long tally)
    {
        for (var i = 0; i < count; i++)
        {
            roll = Dice.Next(roll);
            tally += Operate(thread, roll);
        }

        return (roll, tally);
    }

    private void Work(int thread)
    {
        var roll = Dice.Seed(thread);
        long tally = 0;
        for (var left = _each; left > 0; left -= BatchSize)
        {
            (roll, tally) = Batch(thread, Math.Min(left, BatchSize), roll, tally);
        }

        Interlocked.Add(ref _tally, tally);
    }
}

/// <summary>A job on one thread whose operation needs no random numbers.</summary>
internal sealed class RepeatJob(Func<long> operation) : ThreadedJob(threads: 1)
{
    public override long Operate(int thread, ulong roll) => operation();
}
