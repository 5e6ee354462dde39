namespace Stm.Analyzers.Tests;

public class BypassTests
{
    [Theory]
    [InlineData("Atomic.Run(tx => { [|Atomic.Run(inner => { })|]; [|Atomic.RunAsync(inner => 1)|]; [|Atomic.TryRun(inner => { })|]; });")]
    [InlineData("Atomic.Read(tx => [|Atomic.Read(inner => 1)|]);")]
    [InlineData("void Local(Tx tx) => [|Atomic.Watch(inner => 1)|];")]
    public Task AtomicCall_InATransaction_IsFlagged(string code) => Snippet.FlagsAsync("STM004", code);

    [Theory]
    [InlineData("Atomic.Run(tx => { [|Snap.Read()|]; [|Snap.Write(1)|]; [|Snap.Modify(n => n)|]; [|Snap.ReadSnapshot()|]; });")]
    [InlineData("Atomic.Run(tx => { [|Context.WithSnapshot(() => 1)|]; });")]
    public Task SnapshotCall_WithoutTx_IsFlagged(string code) => Snippet.FlagsAsync("STM005", code);

    [Theory]
    [InlineData("Atomic.Run(tx => { Number.Write(tx, [|Number.Value|] + 1); });")]
    [InlineData("Atomic.Read(tx => new[] { Number }.Sum(variable => [|variable.Value|]));")]
    [InlineData("var box = new TMVar<int>(); Atomic.Run(tx => [|box.TryReadCommitted(out _)|]);")]
    public Task Value_InATransaction_IsFlagged(string code) => Snippet.FlagsAsync("STM006", code);

    [Theory]
    [InlineData("Atomic.Run(tx => { Snap.Write(tx, Snap.Read(tx) + Snap.ReadSnapshot(tx)); Snap.Modify(tx, n => n); _ = new SnapVar<int>(Context, 1).Name; });")]
    [InlineData("Atomic.Run(tx => { _ = Atomic.ConflictsBeforePriority + Number.Name + new TVar<int>(1).Read(tx); });")]
    [InlineData("var maybe = new TVar<int?>(1); Atomic.Run(tx => maybe.Read(tx)!.Value);")]
    [InlineData("Context.WithSnapshot(() => Atomic.Run(tx => Snap.ReadSnapshot(tx)) + Snap.ReadSnapshot());")]
    public Task TransactionalForms_InATransaction_AreLeftAlone(string code) => Snippet.IsCleanAsync(code);
}
