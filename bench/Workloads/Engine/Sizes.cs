using static Stm.Bench.Names;

namespace Stm.Bench;

/// <summary>Transactions of every size, densest among the small ones that most programs run.</summary>
internal static class Sizes
{
    private static readonly int[] Counts = [1, 2, 4, 6, 7, 8, 9, 12, 16, 17, 32, 100, 1000, 10_000, 100_000];

    public static IEnumerable<Workload> All() =>
    [
        EachVariable(),
        .. Counts.Select(count => Of($"read-{count}", "sum that many variables", count, () => new LockedSum(count), () => new AtomicSum(count)) with
        {
            Expected = operations => (long)operations * count,
        }),
        .. Counts.Select(count => Of($"write-{count}", "add 1 to each of that many variables", count, () => new LockedIncrement(count), () => new AtomicIncrement(count))),
    ];

    public static void IncrementAll(Tx tx, TVar<long>[] variables)
    {
        foreach (var variable in variables)
        {
            variable.Write(tx, variable.Read(tx) + 1);
        }
    }

    private static Workload EachVariable()
    {
        Managed[] sizes =
        [
            .. from count in Enumerable.Range(4, 13).Prepend(2)
               select new Managed($"{count} variables", () => new AtomicIncrement(count)) { ItemsPerOperation = count },
        ];
        return new("each-variable", "add 1 to each of that many variables in one transaction; figures are for one variable.", sizes)
        {
            Targets = [.. sizes[1..].Select(size => new RatioTarget(size.Name, [sizes[0].Name], Must: 1.1, Aim: 0.7))],
        };
    }

    /// <summary>The value that all of them have, or -1.</summary>
    private static long Common(long[] values) => values.ContainsAnyExcept(values[0]) ? -1 : values[0];

    private static Workload Of(string name, string what, int count, Func<Job> locked, Func<Job> atomic) =>
        new(name, $"{what} in one transaction; figures are for one variable.", [new Managed(OneLock, locked), new Managed(Ours, atomic)])
        {
            ItemsPerOperation = count,
            Rounds = Comparison.FewRounds,
        };

    private sealed class LockedSum(int count) : ThreadedJob(threads: 1)
    {
        private readonly OneLockBank _bank = new(Arrays.Of(count, () => 1L));

        public override long Operate(int thread, ulong roll) => _bank.Total();
    }

    private sealed class AtomicSum(int count) : ThreadedJob(threads: 1)
    {
        private readonly TVar<long>[] _variables = Arrays.Of(count, () => new TVar<long>(1));

        public override long Operate(int thread, ulong roll) => Atomic.Run(_variables, static (tx, variables) => StmBank.Sum(tx, variables));
    }

    private sealed class LockedIncrement(int count) : ThreadedJob(threads: 1)
    {
        private readonly Lock _lock = new();
        private readonly long[] _values = new long[count];

        public override void Prepare(int operations) => Array.Clear(_values);

        public override long Operate(int thread, ulong roll)
        {
            lock (_lock)
            {
                foreach (ref var value in _values.AsSpan())
                {
                    value++;
                }
            }

            return 0;
        }

        public override long Answer() => Common(_values);
    }

    private sealed class AtomicIncrement(int count) : ThreadedJob(threads: 1)
    {
        private readonly TVar<long>[] _variables = Arrays.Of(count, () => new TVar<long>(0));
        private long _before;

        public override void Prepare(int operations) => _before = _variables[0].Value;

        public override long Operate(int thread, ulong roll)
        {
            Atomic.Run(_variables, static (tx, variables) => IncrementAll(tx, variables));
            return 0;
        }

        public override long Answer() => Common(Array.ConvertAll(_variables, variable => variable.Value)) - _before;
    }
}
