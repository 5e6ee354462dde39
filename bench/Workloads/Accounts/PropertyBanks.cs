namespace Stm.Bench;

/// <summary>The variables are reached through <c>Current</c>, which has to find the running transaction.</summary>
internal sealed class CurrentBank : StmBank
{
    public override void Transfer(int from, int to) => Atomic.Run((From: Variables[from], To: Variables[to]), static (_, accounts) =>
    {
        accounts.From.Current--;
        accounts.To.Current++;
    });
}

/// <summary>Each account is an object of a <c>[Transactional]</c> class.</summary>
internal sealed partial class PropertyBank : Bank
{
    private readonly Account[] _accounts = Open(() => new Account { Balance = Opening });

    public override void Transfer(int from, int to) => Atomic.Run((From: _accounts[from], To: _accounts[to]), static (_, accounts) =>
    {
        accounts.From.Balance--;
        accounts.To.Balance++;
    });

    public override long Balance(int account) => _accounts[account].Balance;

    [Transactional]
    private sealed partial class Account
    {
        public partial long Balance { get; set; }
    }
}

/// <summary>The same, and each transfer checks an invariant of both accounts.</summary>
internal partial class InvariantBank : Bank
{
    protected Account[] All { get; } = Open(() => new Account { Balance = Opening });

    public override void Transfer(int from, int to) => Atomic.Run((From: All[from], To: All[to]), static (_, accounts) =>
    {
        accounts.From.Balance--;
        accounts.To.Balance++;
    });

    public override long Balance(int account) => All[account].Balance;

    [Transactional]
    protected sealed partial class Account
    {
        public partial long Balance { get; set; }

        // Random transfers overdraw accounts, but never this far.
        [Invariant]
        private bool IsWithinOverdraft => Balance > int.MinValue;
    }
}

/// <summary>The form of the README's first example: properties with an invariant, in a closure.</summary>
internal sealed class InvariantClosureBank : InvariantBank
{
    public override void Transfer(int from, int to) => Atomic.Run(_ =>
    {
        All[from].Balance--;
        All[to].Balance++;
    });
}
