using Stm;

var checking = new Account { Balance = 100 };
var savings = new Account();

Atomic.Run(tx =>
{
    // The mistake that the analyzers must find.
    Console.WriteLine("transferring");
    checking.Balance -= 30;
    savings.Balance += 30;
});

AppDomain.CurrentDomain.FirstChanceException += (_, _) => Console.WriteLine("waited by exception");
Atomic.TryRun(tx => tx.Check(checking.Balance > 100));
Console.WriteLine($"checking {checking.Balance}, savings {savings.Balance}");

[Transactional]
partial class Account
{
    public partial long Balance { get; set; }

    [Invariant]
    private bool IsSolvent => Balance >= 0;
}
