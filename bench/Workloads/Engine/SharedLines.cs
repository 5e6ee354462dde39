using Stm.Exceptions;

namespace Stm.Bench;

/// <summary>What work on unrelated variables costs through the few things that the whole process shares.</summary>
internal static class SharedLines
{
    public static IEnumerable<Workload> All() =>
    [
        Apart("apart-run", "Atomic.Run", static pair => Atomic.Run(pair, static (tx, pair) => StmBank.Sum(tx, pair))),
        Apart("apart-read", "Atomic.Read", static pair => Atomic.Read(pair, static (tx, pair) => StmBank.Sum(tx, pair))),
        new(
            "pending-throw",
            "a transfer while some other fiber holds back a kill.",
            [new Managed("none pending", () => new TransferJob(new StmBank())), new Managed("one pending", () => new BesideAPendingKill())])
        {
            Expected = operations => TransferJob.Expected(operations),
        },
    ];

    private static Workload Apart(string name, string method, Func<TVar<long>[], long> sum) => new(
        name,
        $"each thread adds up two variables of its own in {method}. With nothing shared, two threads would take half the time.",
        [new Managed("1 thread", () => new SummingJob(1, sum)), new Managed("2 threads", () => new SummingJob(2, sum))])
    {
        Threads = 2,
    };

    private sealed class SummingJob(int threads, Func<TVar<long>[], long> sum) : ThreadedJob(threads)
    {
        private readonly TVar<long>[][] _pairs = Arrays.Of(threads, () => Padding.Around(() => (TVar<long>[])[new(0), new(1)]));

        public override long Operate(int thread, ulong roll) => sum(_pairs[thread]);
    }

    private sealed class BesideAPendingKill : TransferJob
    {
        public BesideAPendingKill()
            : base(new StmBank())
        {
            Victim = Fiber.Fork(() => Masking.UninterruptibleMaskAsync(_ => Fiber.DelayAsync(Timeout.InfiniteTimeSpan)));
            SpinWait.SpinUntil(() => Victim.Status == FiberStatus.Waiting);
            Kill = Victim.KillAsync();
        }

        private Fiber Victim { get; }

        private Task Kill { get; }

        public override long Answer() => Kill.IsCompleted ? throw new BenchException("The kill did not stay pending.") : base.Answer();
    }
}
