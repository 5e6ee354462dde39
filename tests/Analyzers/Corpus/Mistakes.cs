// Ordinary mistakes, one to a method. Those that no rule finds are marked as missed.
public class Mistakes(IAudit audit) : Shop, IDisposable
{
    private readonly object _gate = new();
    private readonly List<string> _log = [];
    private readonly Lazy<int> _price = new(() => Atomic.Read(tx => 1)); // warning STM015
    private int _sold;
    private bool _closing;
    private Task? _refresher;

    public event Action? Sold;

    private int InStock => Stock.Value;

    public void Prints() => Atomic.Run(tx => Console.WriteLine(Alice.Balance)); // warning STM001
    public void PrintsInAHelper() => Atomic.Run(tx => Sell()); // warning STM001
    public void WritesAFileBehindAnInterface() => Atomic.Run(tx => audit.Record("sale")); // warning STM001
    public void RaisesAnEventInAHelper() => Atomic.Run(tx => OnSold()); // warning STM001
    public void SendsMail() => Atomic.Run(tx => { _ = MailAsync(); }); // warning STM001
    public void KeepsTheOldLock() => Atomic.Run(tx => Locked()); // warning STM002
    public void Sleeps() => Atomic.Run(tx => { while (Stock.Read(tx) == 0) Thread.Sleep(10); }); // warning STM002
    public void WaitsForATask() => Atomic.Run(tx => Stock.Write(tx, Quote())); // warning STM002
    public void SumsIntoALocal(long total) => Atomic.Run(tx => total += Alice.Balance); // warning STM003
    public void CountsInAPlainField() => Atomic.Run(tx => CountSale()); // warning STM003
    public void ForgetsPartial(Customer customer) => Atomic.Run(tx => customer.Name = "Ada"); // warning STM003
    public void FillsAListThroughAnArgument() => Atomic.Run(tx => Describe(Alice, _log)); // warning STM003
    public void NestsDirectly() => Atomic.Run(tx => Atomic.Run(inner => Alice.Deposit(1))); // warning STM004
    public void NestsInAHelper() => Atomic.Run(tx => Restock()); // warning STM004
    public void WritesASnapVarAlone(SnapVar<int> visits) => Atomic.Run(tx => visits.Write(1)); // warning STM005
    public void ReadsValue() => Atomic.Run(tx => Stock.Write(tx, Stock.Value - 1)); // warning STM006
    public void ReadsValueBehindAProperty() => Atomic.Run(tx => Stock.Write(tx, InStock - 1)); // warning STM006
    public void ChangesAHeldObject() => Atomic.Run(tx => Alice.Owner!.Name = "Ada"); // warning STM007
    public void ChangesAHeldObjectByItsMethod() => Atomic.Run(tx => Alice.Owner?.Note("late")); // warning STM007
    public void AwaitsInOnCommit() => Atomic.Run(tx => tx.OnCommit(async () => await MailAsync())); // warning STM008
    public void SwallowsTheKill() => Fiber.Fork(async () => { try { await MailAsync(); } catch { } }); // warning STM009
    public void WaitsForTheClock(DateTime due) => Atomic.Run(tx => tx.Check(Open.Read(tx) && DateTime.UtcNow >= due)); // warning STM010
    public void WaitsForTheClockBehindAProperty(TVar<Lease> lease) => Atomic.Run(tx => { if (!lease.Read(tx).IsOver) tx.Retry(); }); // warning STM010
    public void WaitsForLuck() => Atomic.Run(tx => tx.Check(Random.Shared.Next(10) < Stock.Read(tx))); // warning STM010
    public void ChecksThenWithdraws() { if (Alice.Balance >= 50) Atomic.Run(tx => Alice.Deposit(-50)); } // warning STM011
    public void ChecksThenAdds() { if (!Atomic.Run(tx => Prices.ContainsKey(tx, "tea"))) Atomic.Run(tx => Prices.Add(tx, "tea", 1)); } // warning STM011
    public void ReadsThenWrites() { var seen = Atomic.Read(tx => Stock.Read(tx)); Atomic.Run(tx => Stock.Write(tx, seen - 1)); } // warning STM011
    public async Task BlocksInAsync() { Atomic.Run(Orders.Dequeue); await MailAsync(); } // warning STM012
    public async Task BlocksInAsyncThroughAHelper() { Alice.Withdraw(5); await MailAsync(); } // warning STM012
    public void ForgetsToAwait() { Atomic.RunAsync(tx => Alice.Deposit(1)); } // warning STM013
    public void TriggersAStaticInitializer() => Atomic.Run(tx => Catalogue.Items.Count(tx)); // warning STM014
    public async Task ReleasesInFinally() { try { await MailAsync(); } finally { Atomic.Run(tx => Tills.Release(tx)); } } // warning STM015
    public void Dispose() => Restock(); // warning STM015
    public Task TimesOutWithNoToken() => Fiber.TimeoutAsync(Second, () => Task.Delay(5000)); // warning STM016
    public Task TimesOutAHelperWithNoToken() => Fiber.TimeoutAsync(Second, () => MailAsync()); // warning STM016
    public Task StartsAServiceLazily() => Fiber.TimeoutAsync(Second, async () => { EnsureRefreshing(); await Fiber.DelayAsync(Second); }); // warning STM017
    public void WaitsForAPlainField() => Atomic.Run(tx => tx.Check(_closing || Stock.Read(tx) > 0)); // missed
    public void WritesAndThenWaitsForTheAnswer() => Atomic.Run(tx => { Open.Write(tx, false); tx.Check(Stock.Read(tx) == 0); }); // missed
    public void CallsADelegateThatPrints(Action report) => Atomic.Run(tx => report()); // missed
    public void WritesOutside() => Alice.Deposit(1); // missed

    public void Close() => _closing = true;
    private void Sell() { Stock.Current--; Log("sold"); }
    private static void Log(string text) => Console.WriteLine(text);
    private void OnSold() => Sold?.Invoke();
    private void Locked() { lock (_gate) { Alice.Deposit(1); } }
    private int Quote() => Task.FromResult(1).Result;
    private void CountSale() => _sold++;
    private static void Describe(Account account, List<string> lines) => lines.Add($"{account.Balance}");
    private void Restock() => Atomic.Run(tx => Stock.Write(tx, 10));
    private async Task MailAsync(CancellationToken token = default) => await Http.GetAsync("mail", token);
    private void EnsureRefreshing() { _refresher ??= Task.Run(async () => await Fiber.DelayAsync(Second)); }
}

public interface IAudit
{
    void Record(string line);
}

public class FileAudit : IAudit
{
    public void Record(string line) => File.AppendAllText("audit", line);
}

public static class Catalogue
{
    public static readonly TSet<string> Items = new();

    static Catalogue() => Atomic.Run(tx => Items.Add(tx, "tea")); // warning STM015
}
