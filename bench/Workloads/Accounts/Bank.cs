namespace Stm.Bench;

/// <summary>The accounts of the transfer and scan workloads, kept in some contender's way.</summary>
internal abstract class Bank
{
    public const int Accounts = 1024;
    public const long Opening = 1000;

    /// <summary>Moves 1, atomically.</summary>
    public abstract void Transfer(int from, int to);

    /// <summary>One balance, while nothing else runs.</summary>
    public abstract long Balance(int account);

    protected static T[] Open<T>(Func<T> account) => Padding.Around(() => Arrays.Of(Accounts, account));
}

/// <summary>A bank that can also add up its accounts.</summary>
internal abstract class AuditedBank : Bank
{
    /// <summary>The sum of all balances at one instant.</summary>
    public abstract long Total();
}
