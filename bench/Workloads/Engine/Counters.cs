using System.Runtime.CompilerServices;
using LanguageExt;
using static Stm.Bench.Names;

namespace Stm.Bench;

/// <summary>The counter workloads: the worst case for optimism, since every operation conflicts with every other.</summary>
internal static class Counters
{
    public static Workload Contended()
    {
        var workload = Of("counter", "two threads add 1 to the same variable. Stm reads it and writes it; Add and TCounter do not read.", threads: 2);
        return workload with
        {
            Contenders =
            [
                .. workload.Contenders,
                new Managed("Stm, Add", () => new Adding(threads: 2)),
                new Managed("Stm, TCounter", () => new OnTCounter(threads: 2)),
                new Managed(Names.LanguageExt, () => new OnLanguageExt(threads: 2)),
                new External(Ghc, Peer.Ghc, "counter", Threads: 2),
                new External(Multiverse, Peer.Multiverse, "counter", Threads: 2),
            ],
            Targets = [new RatioTarget(Ours, [OneLock], Must: 1.5, Aim: 0.8)],
        };
    }

    public static IEnumerable<Workload> Crowded() =>
        from threads in (int[])[8, 64]
        select Of($"counter-{threads}", "that many threads add 1 to the same variable.", threads) with { Rounds = Comparison.FewRounds };

    public static IEnumerable<Workload> Tails() =>
        from threads in (int[])[2, 8]
        select TailJob.Timing(Of($"tail-counter-{threads}", "an increment on that many threads, with two readings of the clock.", threads));

    private static Workload Of(string name, string description, int threads) =>
        new(name, description, [new Managed(OneLock, () => new Locked(threads)), new Managed(Ours, () => new ReadThenWrite(threads))]) { Threads = threads };

    private abstract class CounterJob(int threads) : ThreadedJob(threads)
    {
        private long _before;

        protected abstract long Count { get; }

        public override void Prepare(int operations) => _before = Count;

        public override long Operate(int thread, ulong roll)
        {
            Increment();
            return 0;
        }

        public override long Answer() => Count - _before;

        protected abstract void Increment();
    }

    private sealed class Locked(int threads) : CounterJob(threads)
    {
        // Side by side, as the fields of a user's class would leave them, so that one cache line often serves both.
        private readonly (Lock Lock, StrongBox<long> Count) _shared = Padding.Around(() => (new Lock(), new StrongBox<long>()));

        protected override long Count => _shared.Count.Value;

        protected override void Increment()
        {
            lock (_shared.Lock)
            {
                _shared.Count.Value++;
            }
        }
    }

    private class ReadThenWrite(int threads) : CounterJob(threads)
    {
        protected TVar<long> Variable { get; } = Padding.Around(() => new TVar<long>(0));

        protected override long Count => Variable.Value;

        protected override void Increment() => Atomic.Run(Variable, static (tx, count) => count.Write(tx, count.Read(tx) + 1));
    }

    private sealed class Adding(int threads) : ReadThenWrite(threads)
    {
        protected override void Increment() => Atomic.Run(Variable, static (tx, count) => count.Add(tx, 1));
    }

    private sealed class OnTCounter(int threads) : CounterJob(threads)
    {
        private readonly TCounter _count = Padding.Around(() => new TCounter());

        protected override long Count => Atomic.Run(_count.Read);

        protected override void Increment() => Atomic.Run(_count, static (tx, count) => count.Increment(tx));
    }

    private sealed class OnLanguageExt(int threads) : CounterJob(threads)
    {
        private readonly Ref<long> _count = Prelude.Ref(0L);

        protected override long Count => _count.Value;

        protected override void Increment() => Prelude.atomic(() => _count.Value++, Isolation.Serialisable);
    }
}
