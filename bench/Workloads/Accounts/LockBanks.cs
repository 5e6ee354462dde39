namespace Stm.Bench;

/// <summary>No synchronisation: what is left is the cost of the harness and its dice.</summary>
internal sealed class PlainBank : Bank
{
    private readonly long[] _balances = Open(() => Opening);

    public override void Transfer(int from, int to)
    {
        _balances[from]--;
        _balances[to]++;
    }

    public override long Balance(int account) => _balances[account];
}

internal sealed class OneLockBank(long[]? balances = null) : AuditedBank
{
    private readonly Lock _lock = Padding.Around(() => new Lock());
    private readonly long[] _balances = balances ?? Open(() => Opening);

    public override void Transfer(int from, int to)
    {
        lock (_lock)
        {
            _balances[from]--;
            _balances[to]++;
        }
    }

    public override long Total()
    {
        lock (_lock)
        {
            long total = 0;
            foreach (var balance in _balances)
            {
                total += balance;
            }

            return total;
        }
    }

    public override long Balance(int account) => _balances[account];
}

/// <summary>A lock for each account, taken in the order of their numbers.</summary>
internal sealed class OrderedLocksBank : AuditedBank
{
    private readonly Account[] _accounts = Open(() => new Account());

    public override void Transfer(int from, int to)
    {
        lock (_accounts[Math.Min(from, to)].Lock)
        {
            lock (_accounts[Math.Max(from, to)].Lock)
            {
                _accounts[from].Balance--;
                _accounts[to].Balance++;
            }
        }
    }

    public override long Total()
    {
        long total = 0;
        foreach (var account in _accounts)
        {
            account.Lock.Enter();
            total += account.Balance;
        }

        foreach (var account in _accounts)
        {
            account.Lock.Exit();
        }

        return total;
    }

    public override long Balance(int account) => _accounts[account].Balance;

    private sealed class Account
    {
        public Lock Lock { get; } = new();

        public long Balance { get; set; } = Opening;
    }
}
