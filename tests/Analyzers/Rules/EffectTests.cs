namespace Stm.Analyzers.Tests;

public class EffectTests
{
    [Theory]
    [InlineData("Atomic.Run(tx => { [|Console.Error.WriteLine()|]; });")]
    [InlineData("""Atomic.Run(tx => { [|File.ReadAllText("a")|]; [|Directory.Delete("a")|]; [|new FileInfo("a").Delete()|]; });""")]
    [InlineData("""Atomic.Run(tx => { using var file = [|new StreamWriter("a")|]; file.Write(1); });""")]
    [InlineData("""var client = new HttpClient(); Atomic.Run(tx => { [|client.GetStringAsync("a")|]; });""")]
    [InlineData("var shared = new MemoryStream(); Atomic.Run(tx => { [|shared.WriteByte(1)|]; });")]
    [InlineData("void Print(Tx tx, TextWriter output) => [|output.WriteLine()|];")]
    [InlineData("""Atomic.Run(tx => { [|Task.Run(() => { })|]; [|Fiber.Fork(() => Task.CompletedTask)|]; [|Process.Start("a")|]; });""")]
    [InlineData("Task SaveAsync() => Pending; await Atomic.Run(tx => [|SaveAsync()|]);")]
    [InlineData("async void Notify() => await Pending; Atomic.Run(tx => { [|Notify()|]; [|Fiber.Current!.KillAsync()|]; });")]
    [InlineData("} public event Action? Sold; void Sell(Tx tx) { Sold?[|.Invoke()|]; [|Sold!()|]; [|Environment.Exit(1)|];")]
    [InlineData("""Atomic.Run(tx => { Log.ForEach([|Console.WriteLine|]); return new[] { "a" }.Select([|File.ReadAllText|]).ToList(); });""")]
    [InlineData("""
        } [Microsoft.Extensions.Logging.LoggerMessage] static void LogSale() { } void Sell(Tx tx) => [|LogSale()|]; }
        namespace Microsoft.Extensions.Logging { class LoggerMessageAttribute : Attribute; } class More { void Other() {
        """)]
    public Task InputOutput_InATransaction_IsFlagged(string code) => Snippet.FlagsAsync("STM001", code);

    [Theory]
    [InlineData("""Atomic.Run(tx => { _ = Path.Combine("a", "b"); _ = new FileInfo("a").Name; Debug.WriteLine(1); _ = Task.FromResult(1); });""")]
    [InlineData("Atomic.Run(tx => { using var bytes = new MemoryStream(); using var text = new StreamWriter(bytes); text.Write(1); bytes.Flush(); });")]
    [InlineData("Atomic.Run(tx => { TextWriter text = new StringWriter(); text.Write(1); });")]
    [InlineData("void Print(Tx tx, StringWriter output) => output.WriteLine();")]
    [InlineData("var job = new TVar<Task>(Pending); await Atomic.Run(tx => job.Read(tx));")]
    [InlineData("Task NextAsync(Tx tx) => Pending; bool IsAsync() => true; await Atomic.Run(tx => IsAsync() ? NextAsync(tx) : Pending);")]
    [InlineData("} public event Action? Sold; void Sell(Tx tx, Action step) { step(); tx.OnCommit(() => Sold?.Invoke());")]
    [InlineData("Atomic.Run(tx => { Action<int> later = Console.WriteLine; new List<Action>().Add(Console.WriteLine); Log.ForEach(new StringWriter().Write); });")]
    public Task InputOutput_InMemory_IsLeftAlone(string code) => Snippet.IsCleanAsync(code);

    [Theory]
    [InlineData("Atomic.Run(tx => { [|lock|] (Log) { } });")]
    [InlineData("var gate = new Lock(); Atomic.Run(tx => { [|lock|] (gate) { } using ([|gate.EnterScope()|]) { } });")]
    [InlineData("Atomic.Run(tx => { [|Monitor.Enter(Log)|]; [|Thread.Sleep(1)|]; });")]
    [InlineData("Atomic.Run(tx => { [|Pending.Wait()|]; _ = [|Pending.Result|]; [|Pending.GetAwaiter().GetResult()|]; });")]
    [InlineData("Atomic.Run(tx => { [|Pending.ConfigureAwait(false).GetAwaiter().GetResult()|]; });")]
    [InlineData("var (slots, mutex) = (new SemaphoreSlim(1), new Mutex()); Atomic.Run(tx => { [|slots.Wait()|]; [|mutex.WaitOne()|]; });")]
    [InlineData("var box = new MVar<int>(); Atomic.Run(tx => [|box.Take()|]);")]
    [InlineData("Atomic.Run(tx => [|Stm.Effects.IOExtensions.RunBlocking(Stm.Effects.IO.Pure(1))|]);")]
    [InlineData("Atomic.Run(tx => Log.ForEach([|Thread.Sleep|]));")]
    public Task Blocking_InATransaction_IsFlagged(string code) => Snippet.FlagsAsync("STM002", code);

    [Theory]
    [InlineData("await Atomic.RunAsync(tx => { tx.Check(Number.Read(tx) > 0); Fiber.Checkpoint(); CancellationToken.None.ThrowIfCancellationRequested(); });")]
    [InlineData("Atomic.Run(tx => Pending.IsCompletedSuccessfully ? Pending.Result : 0);")]
    [InlineData("Atomic.Run(tx => string.Join(',', Log) + Monitor.IsEntered(Log));")]
    [InlineData("var (slots, box) = (new TSemaphore(1), new TMVar<int>()); await Atomic.RunAsync(tx => { slots.Wait(tx); box.Take(tx); });")]
    public Task Waiting_WithoutBlocking_IsLeftAlone(string code) => Snippet.IsCleanAsync(code);
}
