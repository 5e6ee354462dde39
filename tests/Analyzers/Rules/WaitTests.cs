namespace Stm.Analyzers.Tests;

public class WaitTests
{
    [Theory]
    [InlineData("} void M(Tx tx, Stopwatch watch) { tx.Check([|watch.Elapsed|].TotalSeconds > 1);")]
    [InlineData("void M(Tx tx, DateTime due) { var left = due - [|DateTime.Now|]; if (left > TimeSpan.Zero) tx.RetryOnReturn(); }")]
    [InlineData("int M(Tx tx) { if ([|Environment.TickCount64|] > 5) return 1; return tx.Retry<int>(); }")]
    [InlineData("void M(Tx tx, TSet<Guid> used) => tx.Check(!used.Contains(tx, [|Guid.NewGuid()|]));")]
    [InlineData("void M(Tx tx, DateTime[] due) => tx.Check(due.Any(time => time < [|DateTime.Now|]));")]
    [InlineData("void M(Tx tx, TQueue<int> queue) => tx.OrElse(tx => { tx.Check([|DateTime.Now|].Hour > 1); return 0; }, queue.Dequeue);")]
    [InlineData("} bool IsLate() { var now = DateTime.Now; return now.Hour > 1; } void M() { Atomic.Current.Check([|IsLate()|]);")]
    public Task Clock_InTheConditionOfAWait_IsFlagged(string code) => Snippet.FlagsAsync("STM010", code);

    [Theory]
    [InlineData("if (Number.Value <= 0) return; await [|Atomic.RunAsync(tx => Number.Modify(tx, n => n - 1))|];")]
    [InlineData("var enough = await Atomic.RunAsync(tx => Number.Read(tx) > 0); if (enough) [|Atomic.RunOrJoin(tx => Number.Current--)|];")]
    [InlineData("void Take(Tx tx, TVar<long> from) => from.Add(tx, -1); if (Counter.Value > 0) [|Atomic.Run(tx => Take(tx, Counter))|];")]
    [InlineData("var seen = Number.Current; [|Atomic.Run(tx => Number.Current = seen + 1)|];")]
    [InlineData("var taken = new TVar<bool>(false); if (!taken.Value) { [|Atomic.Run(tx => taken.Write(tx, true))|]; Console.Beep(); }")]
    public Task Check_ActedOnInALaterTransaction_IsFlagged(string code) => Snippet.FlagsAsync("STM011", code);

    [Theory]
    [InlineData("[|Atomic.Run(tx => tx.Check(Number.Read(tx) > 0))|];")]
    [InlineData("var map = new TSortedMap<int, int>(); [|Atomic.Run(map.Min)|]; [|Atomic.Run(tx => map.Max(tx))|];")]
    [InlineData("var (a, b) = (new TMVar<int>(), new TChan<int>()); [|Atomic.Run(tx => tx.Choose(a.Take, b.Read))|]; Atomic.Run(tx => tx.Choose(a.Take, tx => 0));")]
    [InlineData("void Wait(Tx tx) => tx.Retry(); await Task.Run(async () => { [|Atomic.Run(Wait)|]; await Pending; });")]
    public Task WaitingRun_InAsyncCode_IsFlagged(string code) => Snippet.FlagsAsync("STM012", code);

    [Fact]
    public async Task WaitingRun_InTopLevelStatements_IsLeftAlone() =>
        Assert.Empty(await UserProgram.Compile("await Task.Yield(); Stm.Atomic.Run(tx => tx.Retry());").DiagnoseAsync());

    [Theory]
    [InlineData("[|Atomic.RunAsync(tx => 1)|].AsTask(); var unused = [|Atomic.RunAsync(tx => { })|];")]
    [InlineData("Log.ForEach(n => [|Atomic.RunAsync(tx => Number.Write(tx, n))|]);")]
    public Task RunAsync_Dropped_IsFlagged(string code) => Snippet.FlagsAsync("STM013", code);
}
