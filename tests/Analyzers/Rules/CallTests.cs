using System.Globalization;

namespace Stm.Analyzers.Tests;

public class CallTests
{
    [Theory]
    [InlineData("STM001", "void Say() => Console.WriteLine(); Atomic.Run(tx => [|Say()|]);")]
    [InlineData("STM001", "Atomic.Run(tx => Log.ForEach([|Say|])); } static void Say<T>(T n) { new[] { n }.ToList().ForEach(m => Console.Write(m));")]
    [InlineData("STM001", "Atomic.Run(tx => [|new Subject(1)|]); } Subject(int n) { Console.Write(n);")]
    [InlineData("STM001", "Atomic.Run(tx => [|Print(Console.Out)|]); } void Print(TextWriter output) { output.WriteLine();")]
    [InlineData("STM001", "Atomic.Run(tx => { [|Ping()|]; [|Pong()|]; }); } void Ping() { Pong(); Console.Beep(); } void Pong() { Ping();")]
    [InlineData("STM001", "void Say(Tx tx) => [|Console.WriteLine()|]; Atomic.Run(tx => Say(tx));")]
    [InlineData("STM001", "Atomic.Run(tx => Say()); } void Say() { Atomic.RunOrJoin(tx => [|Console.WriteLine()|]);")]
    [InlineData("STM001", "} [Transactional] partial class A { [Invariant] bool Ok => [|File.Exists(\"a\")|]; } void Other() {")]
    [InlineData("STM001", "Atomic.Run(tx => tx.BeforeCommit(tx => [|Console.WriteLine()|]));")]
    [InlineData("STM003", "var n = 0; void Bump() => n++; Atomic.Run(tx => [|Bump()|]);")]
    [InlineData("STM003", "void Fill(Tx tx, int n, List<int> found) => found.Add(n); Atomic.Run(tx => { Fill(tx, 1, []); [|Fill(found: Log, n: 1, tx: tx)|]; });")]
    [InlineData("STM003", "Atomic.Run(tx => { [|Size|] = 1; return Size; }); } int Size { get => Field; set => Field = value; } void Other() {")]
    [InlineData("STM003", "Atomic.Run(tx => { [|Size|] = 1; }); } int Size { get; set => field = value; } void Other() {")]
    [InlineData("STM003", "IList<int> plain = new List<int>(); Atomic.Run(tx => { [|plain.Add(1)|]; [|plain[0]|] = 1; });")]
    [InlineData("STM007", "Atomic.Run(tx => { [|Lists.Current.Add(1)|]; [|Grow(Nodes.Current)|]; }); } void Grow(Node node) => Add(node.Items); void Add(List<int> list) { list.Add(1);")]
    [InlineData("STM014", "Atomic.Run(tx => [|A.N|] + A.C + A.M()); } class A { public const int C = 1; public static int N = Load(); public static int M() => 1; static int Load() => Atomic.RunOrJoin(tx => 1); } void Other() {")]
    [InlineData("STM014", "Atomic.Run(tx => [|new A()|]); } class A { static int n; static A() => n = Atomic.Run(tx => n); void M(Tx tx) => _ = n; } void Other() {")]
    public Task Mistake_BehindCalls_IsFlaggedOnce(string rule, string code) => Snippet.FlagsAsync(rule, code);

    [Theory]
    [InlineData("Atomic.Run(tx => Later()); } Action Later() => () => Console.WriteLine(); void Other() {")]
    [InlineData("Atomic.Run(tx => { new Node().Raise(); Name(); }); } string Name() => nameof(Number.Value); void Other() {")]
    [InlineData("I any = new A(); Atomic.Run(tx => any.M()); } interface I { void M(); } class A : I { public void M() { } } class B : I { public void M() => Console.Beep(); } void Other() {")]
    [InlineData("Atomic.Run(tx => new Subject().Bump()); } void Bump() { Field++; Log.Add(1);")]
    [InlineData("Atomic.Run(tx => A.N); } class A { public static int N = 1; public static Func<int> Load = () => Atomic.Run(tx => N); } void Other() {")]
    public Task Call_ThatDoesNoHarm_IsLeftAlone(string code) => Snippet.IsCleanAsync(code);

    [Fact]
    public async Task Warning_InAnotherFile_ShowsThePathAndThePlace()
    {
        var program = UserProgram.Compile(
            "Stm.Atomic.Run(tx => new Till().Sell());",
            "class Till { readonly Stm.TVar<int> _stock = new(0); int Stock => _stock.Value; public int Sell() => Stock - 1; }");

        var warning = Assert.Single(await program.DiagnoseAsync());

        Assert.StartsWith("'TVar.Value' (through Till.Sell -> Till.Stock) misses", warning.GetMessage(CultureInfo.InvariantCulture));
        var cause = Assert.Single(warning.AdditionalLocations);
        Assert.Equal("_stock.Value", cause.SourceTree!.GetText().ToString(cause.SourceSpan));
    }

    // Each method calls the next two and the first, so a search that tried each path would never end.
    [Fact]
    public async Task Calls_DeepAndTangled_AreEachReadOnce()
    {
        var methods = Enumerable.Range(0, 2_000).Select(i => $"static void M{i}() {{ M{i + 1}(); M{i + 2}(); M0(); }}");
        var program = UserProgram.Compile(
            $"Stm.Atomic.Run(tx => A.Start()); class A {{ public static void Start() => M0(); {string.Concat(methods)} static void M2000() => Console.Beep(); static void M2001() {{ }} }}");

        var warning = Assert.Single(await program.DiagnoseAsync().Bounded());

        Assert.Contains("(through A.Start -> A.M0 -> A.M2 -> A.M4 -> A.M6 -> A.M8 -> 996 more)", warning.GetMessage(CultureInfo.InvariantCulture));
    }
}
