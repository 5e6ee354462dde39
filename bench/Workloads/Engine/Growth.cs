namespace Stm.Bench;

/// <summary>Memory, and whether time and memory grow linearly: a ratio of 1 between a tenth and the full size says so.</summary>
internal static class Growth
{
    private const int Million = 1_000_000;

    public static IEnumerable<Workload> All() =>
    [
        Of("grow-tvars", "make a TVar<long>.", Million, () => new Variables(), mostBytes: 48),
        Of("grow-transaction", "read and write one variable in a transaction of that many; held is the log just before the commit.", Million, () => new OneTransaction()),
        Of("grow-waiters", "park a RunAsync on a variable of its own, then wake it; held includes its Task but not the variable.", Million, () => new Waiters(shared: false), mostBytes: 1024),
        Of("grow-crowd", "the same with all of them on one variable, woken by one commit.", Million, () => new Waiters(shared: true), mostBytes: 1024),
    ];

    public static Workload Of(string name, string description, int size, Func<GrowthJob> create, int? mostBytes = null) =>
        new(name, description, [.. from count in (int[])[size / 10, size] select new Managed($"{count:N0}", create) { Operations = count }])
        {
            Extra = "bytes held",
            Rounds = Comparison.FewRounds,
            Targets = mostBytes is { } most ? [new CountTarget($"{size:N0}", "bytes held", series => series.Extra, most)] : [],
        };

    /// <summary>Waits until the gate holds 1, and returns that.</summary>
    public static long Pass(Tx tx, TVar<long> gate)
    {
        var value = gate.Read(tx);
        if (value == 0)
        {
            tx.RetryOnReturn();
        }

        return value;
    }

    public static void Open(TVar<long> gate) => Atomic.Run(gate, static (tx, gate) => gate.Write(tx, 1));

    private sealed class Variables : GrowthJob
    {
        private TVar<long>[] _variables = [];

        public override void Run(int operations)
        {
            for (var i = 0; i < operations; i++)
            {
                _variables[i] = new(1);
            }

            Weigh();
        }

        public override long Answer() => _variables.Sum(variable => variable.Value);

        protected override void Reset(int count) => _variables = new TVar<long>[count];
    }

    private sealed class OneTransaction : GrowthJob
    {
        private TVar<long>[] _variables = [];

        public override void Run(int operations) => Atomic.Run(tx =>
        {
            Sizes.IncrementAll(tx, _variables);
            Weigh();
        });

        public override long Answer() => _variables.Count(variable => variable.Value == 1);

        protected override void Reset(int count) => _variables = Arrays.Of(count, () => new TVar<long>(0));
    }

    private sealed class Waiters(bool shared) : GrowthJob
    {
        private TVar<long>[] _gates = [];
        private Task<long>[] _waiters = [];

        public override void Run(int operations)
        {
            for (var i = 0; i < operations; i++)
            {
                _waiters[i] = Atomic.RunAsync(_gates[shared ? 0 : i], static (tx, gate) => Pass(tx, gate)).AsTask();
            }

            Weigh();
            foreach (var gate in _gates)
            {
                Open(gate);
            }

            Task.WaitAll(_waiters);
        }

        public override long Answer() => _waiters.Sum(waiter => waiter.Result);

        protected override void Reset(int count)
        {
            _gates = Arrays.Of(shared ? 1 : count, () => new TVar<long>(0));
            _waiters = new Task<long>[count];
        }
    }
}
