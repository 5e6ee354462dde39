namespace Stm.Analyzers.Tests;

public class ScopeTests
{
    [Theory]
    [InlineData("Atomic.Run(tx => [|Console.WriteLine()|]);")]
    [InlineData("await Atomic.RunAsync(0, static (tx, state) => [|Console.WriteLine()|]);")]
    [InlineData("Atomic.Run(delegate (Tx tx) { [|Console.WriteLine()|]; });")]
    [InlineData("Atomic.Watch(tx => [|Console.ReadLine()|]);")]
    [InlineData("Action<Tx> stored = tx => [|Console.WriteLine()|];")]
    [InlineData("void Local(int first, Tx tx) => [|Console.WriteLine()|];")]
    [InlineData("} public void Method(Tx tx) { [|Console.WriteLine()|];")]
    [InlineData("} public static readonly Action<Tx> Initialized = tx => [|Console.WriteLine()|]; void Other() {")]
    [InlineData("Atomic.Run(tx => { tx.OrElse(tx => [|Console.WriteLine()|], _ => [|Console.Clear()|]); });")]
    [InlineData("Atomic.Run(tx => { Number.Modify(tx, n => [|Console.Read()|]); });")]
    [InlineData("Snap.Modify(n => [|Console.Read()|]);")]
    [InlineData("Atomic.Run(tx => { Log.ForEach(n => [|Console.WriteLine(n)|]); });")]
    [InlineData("Atomic.Run(tx => { _ = Log.Sum(n => [|Console.Read()|]); });")]
    [InlineData("Atomic.Run(tx => { Say(); void Say() => [|Console.WriteLine()|]; });")]
    [InlineData("Atomic.Run(tx => { tx.OnCommit(() => Atomic.Run(later => [|Console.WriteLine()|])); });")]
    [InlineData("} } static class More { extension(Tx tx) { void Say() => [|Console.WriteLine()|]; } static void Other() {")]
    [InlineData("Atomic.Run(tx => { Log.ForEach(Say); void Say(int n) => [|Console.WriteLine(n)|]; });")]
    public Task Code_ThatATransactionRuns_IsChecked(string code) => Snippet.FlagsAsync("STM001", code);

    [Theory]
    [InlineData("Console.WriteLine(Number.Value); Field++; Lists.Value.Add(1); Snap.Write(1); lock (Log) { Atomic.Run(tx => { }); }")]
    [InlineData("Atomic.Run(tx => { tx.OnCommit(() => { Console.WriteLine(Number.Value); Field++; Snap.Write(1); lock (Log) { Atomic.Run(_ => { }); } }); });")]
    [InlineData("Atomic.Run(tx => { var node = Nodes.Read(tx); tx.OnCommit(() => node.Count++); });")]
    [InlineData("Atomic.Run(tx => { tx.OnCommit(() => Log.ForEach(n => Console.WriteLine(n))); });")]
    [InlineData("Atomic.Run(tx => { tx.OnCommit(Console.WriteLine); });")]
    [InlineData("Atomic.Run(tx => { tx.OnCommit(Say); void Say() => Console.WriteLine(); });")]
    [InlineData("Atomic.Run(tx => { tx.OnCommit(() => Say()); void Say() => Console.WriteLine(); });")]
    [InlineData("Atomic.Run(tx => { Action say = () => Console.WriteLine(); tx.OnCommit(say); });")]
    [InlineData("Atomic.Run<Action>(tx => () => Console.WriteLine())();")]
    [InlineData("var next = new TVar<Action?>(null); Atomic.Run(tx => { next.Write(tx, () => Console.WriteLine()); });")]
    [InlineData("Atomic.Run(tx => { new List<Action>().Add(() => Console.WriteLine()); });")]
    [InlineData("Atomic.Run(tx => { _ = nameof(Number.Value); });")]
    [InlineData("Atomic.Read(tx => { Console.WriteLine(); Field++; lock (Log) { Log.Add(1); } return tx.OrElse(_ => Field++, _ => 0); });")]
    [InlineData("} public struct Tx { } void Unrelated(Tx tx) { Console.WriteLine();")]
    public Task Code_ThatRunsElsewhere_IsLeftAlone(string code) => Snippet.IsCleanAsync(code);
}
