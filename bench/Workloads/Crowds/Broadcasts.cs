namespace Stm.Bench;

/// <summary>One commit that lets a whole crowd go on, which must take linear time.</summary>
internal static class Broadcasts
{
    public static Workload Workload()
    {
        Managed small = Of(1000), large = Of(10_000);
        return new("broadcast", "one commit lets that many parked waiters go on; figures are for one waiter. Parking is not timed.", [small, large])
        {
            Targets = [new RatioTarget(large.Name, [small.Name], Must: 2, Aim: 1.2)],
        };
    }

    private static Managed Of(int waiters) => new($"{waiters:N0} waiting", () => new BroadcastJob(waiters)) { ItemsPerOperation = waiters };

    private sealed class BroadcastJob(int waiters) : CrowdJob(waiters)
    {
        private readonly Task<long>[] _waiters = new Task<long>[waiters];

        protected override int Serve(int operations) => Enumerable.Range(0, operations).Count(_ => Operate());

        private bool Operate()
        {
            Pause();
            var gate = new TVar<long>(0);
            for (var i = 0; i < _waiters.Length; i++)
            {
                _waiters[i] = Atomic.RunAsync(gate, static (tx, gate) => Growth.Pass(tx, gate)).AsTask();
            }

            var all = Task.WhenAll(_waiters);
            Resume();
            Growth.Open(gate);
            return all.Result.Sum() == _waiters.Length;
        }
    }
}
