using System.Diagnostics;
using static Stm.Bench.Names;

namespace Stm.Bench;

/// <summary>The scan workloads.</summary>
internal static class Scans
{
    private const string Reading = "Stm, Atomic.Read", Undisturbed = ", no writer";

    public static IEnumerable<Workload> All()
    {
        Contender[] otherStms =
        [
            Quiet(Names.LanguageExt, () => new LanguageExtBank()),
            new External(Ghc, Peer.Ghc, "scan"),
            new External(Multiverse, Peer.Multiverse, "scan"),
        ];
        yield return Of(
            "scan",
            "sum the 1,024 accounts in one transaction; figures are for one account.",
            Ours,
            [
                Quiet(OneLock, () => new OneLockBank()),
                Quiet(Ours, () => new StmBank()),
                Quiet(Reading, () => new ReadingBank()),
                Quiet("ordered locks", () => new OrderedLocksBank()),
            ],
            otherStms);

        // A busy writer can keep an optimistic scan from ever committing, so the other STMs are spared it.
        yield return Of(
            "scan-busy",
            "the same while another thread transfers without a pause; bytes include the writer's.",
            Reading,
            [Busy(OneLock, () => new OneLockBank()), Busy(Reading, () => new ReadingBank()), Busy("Stm, Atomic.Run", () => new StmBank())],
            [.. otherStms.Select(other => other with { Name = other.Name + Undisturbed })]) with
        {
            Extra = "writer's transfers a µs",
        };
    }

    private static Workload Of(string name, string description, string subject, Contender[] contenders, Contender[] otherStms) =>
        new(name, description, [.. contenders, .. otherStms])
        {
            ItemsPerOperation = Bank.Accounts,
            Expected = operations => operations * Bank.Opening * Bank.Accounts,
            Targets = [new RatioTarget(subject, [.. otherStms.Select(other => other.Name)], Must: 0.2, Aim: 0.05)],
        };

    private static Managed Quiet(string name, Func<AuditedBank> open) => new(name, () => new RepeatJob(open().Total));

    private static Managed Busy(string name, Func<AuditedBank> open) => new(name, () => new BusyScanJob(open()));

    private sealed class BusyScanJob : Job
    {
        private readonly AuditedBank _bank;
        private readonly TransferJob _writer;
        private readonly Team _team;
        private int _scans;
        private long _right;
        private volatile bool _isWriting;

        public BusyScanJob(AuditedBank bank)
        {
            _bank = bank;
            _writer = new(bank);
            _team = new(Scan, Write);
        }

        public override void Run(int operations)
        {
            _scans = operations;
            _team.Run();
        }

        public override long Answer() => _right;

        private void Scan()
        {
            while (!_isWriting)
            {
                Thread.Yield();
            }

            // Only right totals count: wrong ones could cancel out.
            long right = 0;
            for (var i = 0; i < _scans; i++)
            {
                right += _bank.Total() == Bank.Opening * Bank.Accounts ? Bank.Opening * Bank.Accounts : 0;
            }

            _right = right;
            _isWriting = false;
        }

        private void Write()
        {
            var start = Stopwatch.GetTimestamp();
            var roll = Dice.Seed(thread: 1);
            long transfers = 0;
            for (_isWriting = true; _isWriting; transfers++)
            {
                roll = Dice.Next(roll);
                _writer.Operate(thread: 0, roll);
            }

            Extra = transfers / Stopwatch.GetElapsedTime(start).TotalMicroseconds;
        }
    }
}
