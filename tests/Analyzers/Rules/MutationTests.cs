namespace Stm.Analyzers.Tests;

public class MutationTests
{
    [Theory]
    [InlineData("var n = 0; Atomic.Run(tx => { [|n|] = 1; [|n|] += 2; [|n|]--; });")]
    [InlineData("void Outer(int n) => Atomic.Run(tx => [|n|]++);")]
    [InlineData("Atomic.Run(tx => { [|Field|] = 1; [|Total|]++; [|this.Corner.X|] = 1; [|Node.Count|]++; [|Array[0]|] = 1; [|Log[^1]|] = 1; });")]
    [InlineData("""var n = 0; Atomic.Run(tx => { int own; ([|n|], own) = (1, 2); _ = int.TryParse("1", out [|n|]); });""")]
    [InlineData("Atomic.Run(tx => { Interlocked.Increment(ref [|Field|]); Volatile.Write(ref [|Total|], 1); });")]
    [InlineData("Atomic.Run(tx => { [|Log.Add(1)|]; [|Node.Items.Clear()|]; [|System.Array.Sort(Array)|]; });")]
    [InlineData("var (map, text) = (new Dictionary<int, int>(), new StringBuilder()); Atomic.Run(tx => { [|map.Remove(1, out _)|]; [|text.Append(1)|]; });")]
    [InlineData("var channel = Channel.CreateUnbounded<int>(); Atomic.Run(tx => { [|channel.Writer.TryWrite(1)|]; });")]
    [InlineData("Atomic.Run(tx => { [|Node.Changed|] += () => { }; });")]
    [InlineData("Atomic.Run(tx => { var alias = Node; [|alias.Count|]++; });")]
    [InlineData("Node[] all = []; Atomic.Run(tx => { foreach (var node in all) { [|node.Count|]++; } });")]
    [InlineData("Atomic.Run((Node, 1), static (tx, state) => [|state.Node.Count|]++);")]
    [InlineData("} public void Method(Tx tx) { [|Field|]++;")]
    [InlineData("} public class Tally(int count) { public void Step(Tx tx) => [|count|]++; } void Other() {")]
    [InlineData("} public record Bag(List<int> Items) { public void Fill(Tx tx) => [|Items.Reverse()|]; } void Other() {")]
    [InlineData("var (slots, done) = (new SemaphoreSlim(0), new AutoResetEvent(false)); Atomic.Run(tx => { [|slots.Release()|]; [|done.Set()|]; });")]
    [InlineData("void Count(System.Diagnostics.Metrics.Counter<int> sales) => Atomic.Run(tx => [|sales.Add(1)|]);")]
    [InlineData("Atomic.Run(tx => Lists.Read(tx).ForEach([|Log.Add|]));")]
    public Task OutsideState_Changed_IsFlagged(string code) => Snippet.FlagsAsync("STM003", code);

    [Theory]
    [InlineData("Atomic.Run(tx => { var sum = 0; for (var i = 0; i < 3; i++) { sum += i; } Log.ForEach(n => sum += n); });")]
    [InlineData("Atomic.Run(tx => { var tried = 0; tx.OrElse(_ => { tried++; }, _ => { tried--; }); });")]
    [InlineData("Atomic.Run(tx => { var node = new Node { Count = 1, Items = { 1 } }; node.Count++; node.Items.Add(2); });")]
    [InlineData("Atomic.Run(tx => { List<int> own = [.. Log]; own.Add(1); Log.ToList().Sort(); var part = Array[..1]; part[0] = 1; });")]
    [InlineData("Atomic.Run(tx => { var copy = Corner; copy.X++; Span<int> scratch = stackalloc int[1]; scratch[0] = 1; });")]
    [InlineData("""var ada = new Person("Ada"); Atomic.Run(tx => (ada with { Age = 1 }, new { Age = Field }));""")]
    [InlineData("var frozen = ImmutableList.Create(1); Atomic.Run(tx => { _ = frozen.Add(2); frozen.ToBuilder().Add(3); _ = Log.AsEnumerable().Reverse(); });")]
    [InlineData("Atomic.Run(tx => { _ = Volatile.Read(ref Field) + Log.IndexOf(1) + Array[Field]; });")]
    [InlineData("Atomic.Run(tx => { Counter.Add(tx, 1); Number.Write(tx, 1); Snap.Write(tx, 1); });")]
    [InlineData("var (queue, map) = (new TQueue<int>(), new TMap<int, int>()); Atomic.Run(tx => { queue.Enqueue(tx, 1); queue.TryDequeue(tx, out var n); map.Remove(tx, n); });")]
    [InlineData("Atomic.Run((Count: 1, 2), static (tx, state) => state.Count++);")]
    [InlineData("void Fill(Tx tx, List<int> found, Node node, out int n, ref int m) { found.Add(1); node.Count++; n = m++; }")]
    [InlineData("} public Subject(Tx tx) { Field = Number.Read(tx); Log.Add(1);")]
    [InlineData("} public struct Cursor { public int At; public void Step(Tx tx) => At++; } void Other() {")]
    [InlineData("} public struct Cursor(int at) { public void Step(Tx tx) => at++; } void Other() {")]
    [InlineData("} } static class More { extension(List<int> found) { void Fill(Tx tx) => found.Add(1); } static void Other() {")]
    [InlineData("} List<int> Copy => [.. Log]; void Method(Tx tx) { Copy.Sort(); Log[..1].Sort();")]
    [InlineData("var sorted = new SortedSet<int>(); Atomic.Run(tx => sorted.Reverse().First());")]
    [InlineData("Atomic.Run(tx => (from n in Log let half = n / 2 from m in Array select half + m).Sum());")]
    [InlineData("""} [Obsolete(DiagnosticId = "a")] void Method(Tx tx, int n = 1) {""")]
    [InlineData("Atomic.Run(tx => { var own = new List<int>(); Log.ForEach(own.Add); Array.ToArray().Sort(); tx.OnCommit(Log.Clear); });")]
    public Task OwnState_Changed_IsLeftAlone(string code) => Snippet.IsCleanAsync(code);

    [Theory]
    [InlineData("Atomic.Run(tx => { [|Lists.Read(tx).Add(1)|]; [|Nodes.Read(tx).Count|]++; [|Arrays.Swap(tx, [])[0]|] = 1; });")]
    [InlineData("Atomic.Run(tx => { var node = Nodes.Read(tx); var items = node.Items; [|items.Clear()|]; [|node.Items|] = []; Nodes.Write(tx, node); });")]
    [InlineData("Atomic.Run(tx => { Lists.Modify(tx, list => { [|list.Add(1)|]; return list; }); });")]
    [InlineData("Atomic.Run(tx => { var point = Points.Read(tx); [|point.Items.Add(1)|]; });")]
    [InlineData("Atomic.Run(tx => { if (Nodes.Read(tx) is { } node) { [|node.Count|]++; } Lists.Read(tx)?[|.Add(1)|]; });")]
    [InlineData("var all = new TVar<Node[]>([]); Atomic.Run(tx => { foreach (var node in all.Read(tx)) { [|node.Count|]++; } });")]
    [InlineData("var snap = new SnapVar<Node>(Context, new()); Atomic.Run(tx => { [|snap.ReadSnapshot(tx).Count|]++; });")]
    [InlineData("var map = new TMap<int, Node>(); Atomic.Run(tx => { if (map.TryGetValue(tx, 1, out var node)) { [|node.Count|]++; } });")]
    [InlineData("Atomic.Read(tx => [|Nodes.Read(tx).Count|]++);")]
    [InlineData("var map = new TMap<int, Node>(); Atomic.Run(tx => { foreach (var pair in map.Enumerate(tx)) { [|pair.Value.Count|]++; } });")]
    [InlineData("var map = new TMap<int, Node>(); Atomic.Run(tx => { foreach (var (_, node) in map.Enumerate(tx)) { [|node.Count|]++; } });")]
    [InlineData("var map = new TMap<int, Node>(); Atomic.Run(tx => { var node = map.GetValueOrDefault(tx, 1) ?? new(); [|node.Count|]++; });")]
    [InlineData("var all = new TVar<List<Node>>([]); Atomic.Run(tx => { [|all.Read(tx).Where(_ => true).First().Count|]++; all.Read(tx).ForEach(node => [|node.Count|]++); });")]
    [InlineData("var all = new TVar<Dictionary<int, Node>>([]); Atomic.Run(tx => { if (all.Read(tx).TryGetValue(1, out var node)) { [|node.Count|]++; } });")]
    [InlineData("var queue = new TQueue<Node>(); Atomic.Run(tx => [|queue.Drain(tx)[0].Count|]++);")]
    [InlineData("Atomic.Run(tx => { [|Arrays.Read(tx).Sort()|]; });")]
    public Task ObjectOfAVariable_Mutated_IsFlagged(string code) => Snippet.FlagsAsync("STM007", code);

    [Theory]
    [InlineData("Atomic.Run(tx => { var point = Points.Read(tx); point.X++; Points.Write(tx, point); });")]
    [InlineData("Atomic.Run(tx => { var point = Points.Read(tx); point.Items = []; point.Items.Add(1); });")]
    [InlineData("Atomic.Run(tx => { var list = new List<int>(Lists.Read(tx)); list.Add(1); Lists.Write(tx, list); });")]
    [InlineData("Atomic.Run(tx => { var list = Lists.Read(tx); list = [.. list]; list.Add(1); });")]
    [InlineData("Atomic.Run(tx => { var array = (int[])Arrays.Read(tx).Clone(); array[0] = 1; });")]
    [InlineData("Atomic.Run(tx => { var values = tx.ReadAll([Number]); values[0] = 1; });")]
    [InlineData("Atomic.Run(tx => { Points.Modify(tx, point => { point.X++; return point; }); });")]
    [InlineData("Atomic.Run(tx => { tx.OrElse(_ => new Node(), _ => new Node()).Count++; });")]
    [InlineData("var frozen = new TVar<ImmutableList<int>>([]); Atomic.Run(tx => frozen.Modify(tx, list => list.Add(1)));")]
    [InlineData("var inner = new TVar<TVar<long>>(Counter); Atomic.Run(tx => inner.Read(tx).Add(tx, 1));")]
    [InlineData("var all = new TVar<Node[]>([]); Atomic.Run(tx => { var copy = all.Read(tx).ToList(); copy[0] = new(); copy.First().Count++; });")]
    [InlineData("Atomic.Run(tx => { Lists.Read(tx).Select(n => new Node()).First().Count++; Lists.Read(tx).Aggregate(new Node(), (node, _) => node).Count++; });")]
    public Task CopyOfAVariablesValue_Mutated_IsLeftAlone(string code) => Snippet.IsCleanAsync(code);

    [Fact]
    public async Task Locals_DefinedByEachOther_DoNotCrashTheAnalyzer()
    {
        var diagnostics = await Snippet.DiagnoseAsync("Atomic.Run(tx => { Node a = b, b = a, c = c; d.TryPeek(out Queue<Queue<Node>> d); d.Clear(); a.Count++; b.Count++; c.Count++; });");

        Assert.All(diagnostics, diagnostic => Assert.StartsWith("CS", diagnostic.Id));
    }
}
