using static Stm.Bench.Names;

namespace Stm.Bench;

/// <summary>The transfer workloads.</summary>
internal static class Transfers
{
    private const string Boxed = "Multiverse, boxed";
    private const string Move = "move 1 between two random accounts of 1,024";

    private static readonly Entry OrderedLocks = new("ordered locks", () => new OrderedLocksBank());
    private static readonly Entry Closure = new("Stm, closure", () => new ClosureBank());
    private static readonly Entry Wide = new("Stm, wide struct", () => new WideBank());
    private static readonly Entry Current = new("Stm, Current", () => new CurrentBank());
    private static readonly Entry Properties = new("Stm, [Transactional]", () => new PropertyBank());
    private static readonly Entry Invariants = new("Stm, [Invariant]", () => new InvariantBank());
    private static readonly Entry OtherStm = new(Names.LanguageExt, () => new LanguageExtBank());
    private static readonly RatioTarget AgainstOtherStms = new(Ours, [Names.LanguageExt, Ghc, Multiverse, Boxed], Must: 0.8, Aim: 0.33);

    public static IEnumerable<Workload> Core() =>
    [
        WithPeers(Of("transfer", $"{Move}, on one thread.", 1, [OrderedLocks, new("no synchronisation", () => new PlainBank()), OtherStm])) with
        {
            Targets = [new RatioTarget(Ours, [OneLock], Must: 2, Aim: 1.2), CountTarget.NoAllocation(Ours), AgainstOtherStms],
        },
        WithPeers(Of("transfer-shared", "the same on two threads that share all accounts.", 2, [OrderedLocks, OtherStm])) with
        {
            Targets = [new RatioTarget(Ours, [OneLock], Must: 1.5, Aim: 0.8), AgainstOtherStms],
        },
        Of("transfer-apart", "the same on two threads with half of the accounts each.", 2, [OrderedLocks], apart: true) with
        {
            Targets = [new RatioTarget(Ours, [OneLock], Must: 0.5, Aim: 0.3)],
        },
    ];

    public static IEnumerable<Workload> Forms() =>
    [
        Of("transfer-forms", $"{Move}, on one thread. The wide struct has 32 bytes and holds a reference.", 1,
        [
            Closure,
            new("Stm, closure among many", () => new BusyProgramBank()),
            new("Stm, closure in RunAsync", () => new AsyncBank()),
            new("Stm, reference", () => new ReferenceBank()),
            Wide,
        ]) with
        {
            Targets = [new RatioTarget(Closure.Name, [Ours], Must: 1.3, Aim: 1.1), new RatioTarget(Wide.Name, [Ours], Must: 1.5, Aim: 1.2)],
        },
        Of("transfer-properties", "the same through properties, where the Stm row uses Read and Write.", 1, [Current, Properties, Invariants, new("Stm, [Invariant] in a closure", () => new InvariantClosureBank())]) with
        {
            Targets = [.. AsCheapAsReadAndWrite(Current), .. AsCheapAsReadAndWrite(Properties), CountTarget.NoAllocation(Invariants.Name)],
        },
    ];

    public static IEnumerable<Workload> Crowded() =>
        from threads in (int[])[8, 64]
        select Of($"transfer-{threads}", $"{Move}, on that many threads.", threads, [OrderedLocks]) with { Rounds = Comparison.FewRounds };

    public static IEnumerable<Workload> Tails() =>
        from threads in (int[])[2, 8]
        select TailJob.Timing(Of($"tail-transfer-{threads}", "a transfer on that many threads, with two readings of the clock.", threads, [OrderedLocks]));

    private static Workload Of(string name, string description, int threads, Entry[] others, bool apart = false)
    {
        Entry[] entries = [new(OneLock, () => new OneLockBank()), new(Ours, () => new StmBank()), .. others];
        return new(name, description, [.. entries.Select(entry => new Managed(entry.Name, () => new TransferJob(entry.Open(), threads, apart)))])
        {
            Threads = threads,
            Expected = operations => TransferJob.Expected(operations, threads, apart),
        };
    }

    private static Target[] AsCheapAsReadAndWrite(Entry entry) => [new RatioTarget(entry.Name, [Ours], Must: 1.4, Aim: 1.1), CountTarget.NoAllocation(entry.Name)];

    private static Workload WithPeers(Workload workload) => workload with
    {
        Contenders =
        [
            .. workload.Contenders,
            new External(Ghc, Peer.Ghc, "transfer", workload.Threads),
            new External(Multiverse, Peer.Multiverse, "transfer", workload.Threads),
            new External(Boxed, Peer.Multiverse, "transfer-boxed", workload.Threads),
        ],
    };

    private sealed record Entry(string Name, Func<Bank> Open);
}
