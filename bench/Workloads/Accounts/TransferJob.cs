namespace Stm.Bench;

/// <summary>Random transfers. They commute, so every interleaving has to end at the same checksum.</summary>
/// <param name="bank">The accounts.</param>
/// <param name="threads">How many threads share the work.</param>
/// <param name="apart">Whether each thread keeps to accounts of its own.</param>
internal class TransferJob(Bank bank, int threads = 1, bool apart = false) : ThreadedJob(threads)
{
    private readonly Picker _picker = new(threads, apart);

    /// <summary>The checksum as the round began.</summary>
    protected long Before { get; private set; }

    public static long Expected(int operations, int threads = 1, bool apart = false)
    {
        var picker = new Picker(threads, apart);
        long change = 0;
        Dice.Replay(threads, operations, (thread, roll) =>
        {
            var (from, to) = picker.Pick(thread, roll);
            change += Weight(to) - Weight(from);
        });
        return change;
    }

    public override void Prepare(int operations) => Before = Checksum(bank.Balance);

    public sealed override long Operate(int thread, ulong roll)
    {
        var (from, to) = _picker.Pick(thread, roll);
        bank.Transfer(from, to);
        return 0;
    }

    public override long Answer() => Checksum(bank.Balance) - Before;

    protected static long Checksum(Func<int, long> balance)
    {
        long sum = 0;
        for (var account = 0; account < Bank.Accounts; account++)
        {
            sum += Weight(account) * balance(account);
        }

        return sum;
    }

    private static long Weight(int account) => (account + 1) * (account + 1);

    private readonly struct Picker(int threads, bool apart)
    {
        private readonly int _mask = (apart ? Bank.Accounts / threads : Bank.Accounts) - 1;
        private readonly int _stride = apart ? Bank.Accounts / threads : 0;

        /// <summary>Two different accounts, with no branch and no division.</summary>
        public (int From, int To) Pick(int thread, ulong roll)
        {
            var from = (int)(roll >> 40) & _mask;
            var to = (from + 1 + (((int)(roll >> 50) * _mask) >> 14)) & _mask;
            return ((thread * _stride) + from, (thread * _stride) + to);
        }
    }
}
