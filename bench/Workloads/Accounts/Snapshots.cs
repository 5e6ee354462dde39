namespace Stm.Bench;

/// <summary>What an open snapshot, of either kind, costs the writers.</summary>
internal static class Snapshots
{
    private const string None = "none open", Open = "one open";

    public static IEnumerable<Workload> All() =>
    [
        Of(
            "snapshot-read",
            "a transfer on TVars while another thread stays inside Atomic.Read for the whole round.",
            new Managed(None, () => new TransferJob(new StmBank())),
            new Managed(Open, () => new OpenReadJob(new()))),
        Of(
            "snapshot-snapvar",
            "a transfer on SnapVars inside WithSnapshot. Only a variable's first write in a snapshot keeps a value.",
            new Managed(None, () => new TransferJob(new SnapBank(new()))),
            new Managed(Open, () => WithSnapshotJob.Create(transfersEach: int.MaxValue)),
            new Managed("a new one every 1,024", () => WithSnapshotJob.Create(transfersEach: 1024))),
    ];

    private static Workload Of(string name, string description, params Contender[] contenders) => new(name, description, contenders)
    {
        Expected = operations => TransferJob.Expected(operations),
        Targets = [new RatioTarget(Open, [None], Must: 1.3, Aim: 1.05)],
    };

    private static void Require(bool sawTheStart)
    {
        if (!sawTheStart)
        {
            throw new BenchException("The snapshot did not show the balances from when it opened.");
        }
    }

    private sealed class OpenReadJob(StmBank bank) : TransferJob(bank)
    {
        private TaskCompletionSource _finished = new();
        private Task<long> _seen = Task.FromResult(0L);

        public override void Prepare(int operations)
        {
            base.Prepare(operations);
            var opened = new TaskCompletionSource();
            _finished = new();
            _seen = Task.Factory.StartNew(
                () => Atomic.Read(tx =>
                {
                    bank.Variables[0].Read(tx);
                    opened.SetResult();
                    _finished.Task.Wait();
                    var balances = tx.ReadAll(bank.Variables);
                    return Checksum(account => balances[account]);
                }),
                TaskCreationOptions.LongRunning);
            opened.Task.Wait();
        }

        public override long Answer()
        {
            _finished.SetResult();
            Require(_seen.Result == Before);
            return base.Answer();
        }
    }

    private sealed class WithSnapshotJob(SnapContext context, SnapBank bank, int transfersEach) : TransferJob(bank)
    {
        private ulong _roll;

        public static WithSnapshotJob Create(int transfersEach)
        {
            var context = new SnapContext();
            return new(context, new(context), transfersEach);
        }

        public override void Run(int operations)
        {
            if (operations <= transfersEach)
            {
                context.WithSnapshot(() =>
                {
                    base.Run(operations);
                    Pause();
                    Require(Checksum(bank.SnapshotBalance) == Before);
                    Resume();
                });
                return;
            }

            _roll = Dice.Seed(thread: 0);
            for (var left = operations; left > 0; left -= transfersEach)
            {
                context.WithSnapshot(() => _roll = Batch(thread: 0, Math.Min(left, transfersEach), _roll, tally: 0).Roll);
            }
        }
    }
}
