namespace Stm.Bench;

/// <summary>How often the waiters' transactions run for each waiter served. It must not grow with the crowd.</summary>
internal static class Attempts
{
    private const string Heading = "attempts a turn";
    private const int Items = 100;

    public static IEnumerable<Workload> All() =>
    [
        Of("attempts-pool", "one item for that many idle workers in Dequeue.", Pools.Counting, isOneTurn: true),
        Of("attempts-either", "the same where each worker waits on two queues under OrElse.", Pools.CountingOnEither, isOneTurn: true),
        Of("attempts-throttle", "one client's turn, of that many who queue for 4 permits with Wait(tx).", Throttles.Counting, isOneTurn: false),
        Of("attempts-gate", "one task's turn on a plain TVar<bool>, which it leaves once the rest have parked again.", tasks => new GateJob(tasks), isOneTurn: false),
    ];

    /// <summary>An operation serves one waiter, or else the whole crowd.</summary>
    private static Workload Of(string name, string description, Func<int, Job> create, bool isOneTurn)
    {
        Managed[] crowds =
        [
            .. from size in (int[])[10, 300, 1000]
               select new Managed($"{size:N0} waiting", () => create(size))
               {
                   Operations = isOneTurn ? Items : Math.Max(1, Items / size),
                   ItemsPerOperation = isOneTurn ? 1 : size,
               },
        ];
        return new(name, description, crowds)
        {
            Extra = Heading,
            Rounds = Comparison.FewRounds,
            Targets = [.. crowds.Select(crowd => new CountTarget(crowd.Name, Heading, series => series.Extra, Must: 4, Aim: 2))],
        };
    }

    /// <summary>The driver opens the gate for each holder: a task cannot see the thread pool fall idle while it runs there.</summary>
    private sealed class GateJob(int tasks) : CrowdJob(tasks)
    {
        private readonly Task[] _tasks = new Task[tasks];
        private readonly TVar<bool> _isTaken = new(true);
        private int _entered;

        protected override int Serve(int operations) => Enumerable.Range(0, operations).Count(_ => Operate());

        private bool Operate()
        {
            _entered = 0;
            for (var i = 0; i < _tasks.Length; i++)
            {
                _tasks[i] = EnterAsync();
            }

            var wasAlwaysAlone = true;
            for (var turn = 1; turn <= _tasks.Length; turn++)
            {
                Atomic.Run(tx => _isTaken.Write(tx, false));
                do
                {
                    AwaitIdlePool();
                }
                while (Volatile.Read(ref _entered) < turn);
                wasAlwaysAlone &= _entered == turn;
            }

            Task.WaitAll(_tasks);
            return wasAlwaysAlone;
        }

        private async Task EnterAsync()
        {
            await Atomic.RunAsync(tx =>
            {
                CountAttempt();
                tx.Check(!_isTaken.Read(tx));
                _isTaken.Write(tx, true);
            });
            Interlocked.Increment(ref _entered);
        }
    }
}
