namespace Stm.Bench;

/// <summary>A job in which many tasks wait for one thing. It can report how often their transaction ran for each turn taken.</summary>
/// <param name="turnsPerOperation">How many waiters one operation serves.</param>
internal abstract class CrowdJob(int turnsPerOperation) : Job
{
    private long _attempts;
    private long _turns;
    private long _right;

    public override void Prepare(int operations) => (_attempts, _turns) = (0, (long)operations * turnsPerOperation);

    public sealed override void Run(int operations) => _right = Serve(operations);

    public override long Answer()
    {
        AwaitIdlePool();
        Extra = (double)_attempts / _turns;
        return _right;
    }

    /// <summary>To be called at the start of the waiters' transaction.</summary>
    public void CountAttempt() => Interlocked.Increment(ref _attempts);

    /// <summary>Spins until the thread pool has nothing queued and nothing running, so that whoever was woken in vain has parked again.</summary>
    protected static void AwaitIdlePool()
    {
        ThreadPool.GetMaxThreads(out var most, out _);
        for (var spin = default(SpinWait); ; spin.SpinOnce(sleep1Threshold: -1))
        {
            ThreadPool.GetAvailableThreads(out var idle, out _);
            if (idle == most && ThreadPool.PendingWorkItemCount == 0)
            {
                return;
            }
        }
    }

    /// <summary>Does the operations, and returns how many came out right.</summary>
    protected abstract int Serve(int operations);
}
