// Ordinary right code, much of it close to a mistake. None of it may get a warning.
public class RightCode(IDictionary<string, int> view, TimeProvider time) : Shop, IDisposable, IAsyncDisposable
{
    private static readonly TSet<string> Known = new(["tea"]);
    private readonly Lazy<int> _price = new(() => Atomic.RunOrJoin(tx => 1));
    private readonly object _gate = new();
    private string? _title;
    private Task? _loading;
    private int _attempts;

    public event Action? Sold;

    private int InStock { get => Stock.Current; set => Stock.Current = value; }
    private string Title => _title ??= "Shop";

    public void Transfers() => Atomic.Run(tx => { Alice.Deposit(-5); Bob.Deposit(5); Alice.History = Alice.History.Add(Title); });
    public void Joins() => Atomic.Run(tx => { var count = 0; Alice.Withdraw(5); Atomic.RunOrJoin(inner => count++); });
    public long Sums(Account[] all) => Atomic.Read(tx => all.Where(account => account.Balance > 0).Sum(account => account.Balance));
    public void SetsThroughWrappers(IAccount account) => Atomic.Run(tx => { InStock--; account.Balance++; Stock.Current += Known.Count(tx); });
    public void ChangesAView() => Atomic.Run(tx => { view["tea"] = 1; view.Add("gin", 2); Discount(view); });
    public void BuildsItsOwnObjects() => Atomic.Run(tx => { var customer = new Customer { Name = "Ada" }; customer.Note("new"); Alice.Owner = customer; });
    public string BuildsText() => Atomic.Run(tx => { var text = new StringWriter(); Print(text); return text + Receipt(); });
    public List<long> Collects() => Atomic.Run(tx => { var found = new List<long>(); Collect(found, 3); return found; });
    public void DefersInAHelper() => Atomic.Run(tx => { Announce(); Log("sold"); Trace("sold"); CountAttempt(); });
    public void ChecksBeforeCommit() => Atomic.Run(tx => tx.BeforeCommit(tx => tx.Check(InStock >= 0)));
    public void Reports() => Atomic.Read(tx => Print(Console.Out));
    public void ReadsOutside() => Console.WriteLine(Stock.Value + Alice.Balance + InStock);
    public void Stamps() => Atomic.Run(tx => { var order = NewOrder(); tx.Check(InStock >= order.Quantity && Orders.TryEnqueue(tx, order)); });
    public void ReadsTheClockFirst(TVar<Lease> lease) { var now = time.GetUtcNow(); Atomic.Run(tx => tx.Check(lease.Read(tx).Until < now)); }
    public bool TriesALease(TVar<Lease> lease) => Atomic.TryRun(tx => tx.Check(lease.Read(tx).IsOver));
    public bool FallsBack(Lease lease) => Atomic.Run(tx => tx.OrElse(tx => { tx.Check(lease.IsOver); return true; }, tx => false));
    public void RefusesLateOrders(DateTime due) => Atomic.Run(tx => { if (DateTime.UtcNow > due) throw new TimeoutException(); tx.Check(Open.Current); });
    public void LooksThenChecksAgain() { if (InStock > 0) Atomic.Run(tx => { if (InStock > 0) InStock--; }); }
    public void LooksThenCallsAMethodThatChecks() { if (Alice.Balance > 5) Atomic.Run(tx => Alice.Withdraw(5)); }
    public void LooksThenTries() { if (Atomic.Run(Orders.Count) > 0) Atomic.Run(tx => Orders.TryDequeue(tx, out _)); }
    public void LooksAtSomethingElse() { if (Alice.Balance > 5) Atomic.Run(tx => Bob.Deposit(1)); }
    public void SparesAWrite() { if (!Open.Value) Atomic.Run(tx => Open.Write(tx, true)); }
    public void Restores() { var before = Stock.Value; Atomic.Run(tx => Stock.Write(tx, 0)); Atomic.Run(tx => Stock.Write(tx, before)); }
    public void TakesAwayWhatItSaw() { var seen = Stock.Value; Atomic.Run(tx => Stock.Write(tx, Stock.Read(tx) - seen)); }
    public void IsTheOnlyWriter() { lock (_gate) { if (Stock.Value > 0) Atomic.Run(tx => InStock--); } }
    public async Task RunsWithoutWaiting() { Atomic.Run(tx => Orders.Enqueue(tx, NewOrder())); await Atomic.RunAsync(Orders.Dequeue); }
    public async Task AsksFirst() { Atomic.Run(tx => Orders.IsEmpty(tx) ? null : Orders.Dequeue(tx)); await Task.Yield(); }
    public async Task HasAFallback() { Atomic.Run(tx => tx.OrElse<Order?>(Orders.Dequeue, tx => null)); Atomic.TryRun(tx => Alice.Withdraw(1)); await Task.Yield(); }
    public async Task WaitsOnAnotherThread() => await Task.Run(() => Alice.Withdraw(5));
    public async Task AwaitsLater() { var next = Atomic.RunAsync(Orders.Dequeue); _ = Atomic.RunAsync(tx => InStock++).AsTask(); await next; }
    public ValueTask<Order> ReturnsTheTask() => Atomic.RunAsync(Orders.Dequeue);
    public async Task JoinsInFinally() { try { await Task.Yield(); } finally { Atomic.RunOrJoin(tx => Tills.Release(tx)); Orders.Writer.TryComplete(); } }
    public async Task MasksInFinally() { try { await Task.Yield(); } finally { Masking.UninterruptibleMask(_ => Atomic.Run(tx => Tills.Release(tx))); } }
    public Task FinallyUnderAMask() => Masking.MaskAsync(async restore => { try { await restore.RunAsync(() => Fiber.DelayAsync(Second)); } finally { Atomic.Run(tx => Tills.Release(tx)); } });
    public Task Brackets() => Cleanup.FinallyAsync(() => Fiber.DelayAsync(Second), async () => await Atomic.RunAsync(tx => Tills.Release(tx)));
    public void Dispose() => Atomic.RunOrJoin(tx => Open.Write(tx, false));
    public async ValueTask DisposeAsync() => await Masking.UninterruptibleMaskAsync(_ => Atomic.RunAsync(tx => tx.Check(Orders.IsEmpty(tx))));
    public Task PassesTheToken() => Fiber.TimeoutAsync(Second, async token => { await Http.GetAsync("a", token); await FetchAsync(token); await Task.Delay(1, CancellationToken.None); });
    public Task BridgesTheToken() => Fiber.TimeoutAsync(Second, () => Fiber.WithTokenAsync(token => Task.Delay(1, token)));
    public Task WaitsAtSafePoints() => Fiber.TimeoutAsync(Second, async () => { await NextAsync(); await Orders.Reader.ReadAsync(); await Atomic.RunAsync(Orders.Dequeue); });
    public Task CleansUpPastTheLimit(Stream file) => Fiber.TimeoutAsync(Second, async token => { try { await FetchAsync(token); } finally { await file.FlushAsync(); } });
    public Task AwaitsBoth() => Fiber.TimeoutAsync(Second, async token => { var (a, b) = (FetchAsync(token), FetchAsync(token)); await Task.WhenAll(a, b); });
    public Task LoadsOnce() => Fiber.TimeoutAsync(Second, async token => { _loading ??= FetchAsync(token); await _loading; });
    public Task ForksAService() => Fiber.TimeoutAsync(Second, async () => { Fiber.Fork(() => Task.Delay(1)); await Fiber.DelayAsync(Second); });

    private static void Discount(IDictionary<string, int> prices) => prices["tea"]--;
    private void Print(TextWriter output) => output.WriteLine(Alice.Balance);
    private string Receipt() { var text = new StringBuilder(); void Line(long n) => text.Append(n); Line(Alice.Balance); return text.ToString(); }
    private void Collect(List<long> found, int depth) { found.Add(Alice.Balance); if (depth > 0) Collect(found, depth - 1); }
    private void Announce() => Atomic.Current.OnCommit(() => Sold?.Invoke());
    private static void Log(string text) { if (Atomic.IsInTransaction) Atomic.Current.OnCommit(() => Log(text)); else Console.WriteLine(text); }
    [Conditional("DEBUG")] private static void Trace(string text) => Console.WriteLine(text);
#pragma warning disable STM003 // Discarded attempts count too.
    private void CountAttempt() => Interlocked.Increment(ref _attempts);
#pragma warning restore STM003
    private static Order NewOrder() => new(Guid.NewGuid(), 1, DateTime.UtcNow);
    private Task FetchAsync(CancellationToken token) => Http.GetAsync("a", token);
    private async Task NextAsync(CancellationToken token = default) => await Atomic.RunAsync(Orders.Dequeue, token);
}
