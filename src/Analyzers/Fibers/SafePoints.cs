namespace Stm.Analyzers;

/// <summary>Searches for the calls at which an unmasked fiber raises an exception that was thrown at it, before they do their work.</summary>
internal sealed class SafePoints : Search
{
    // RunOrJoin is one only where it waits.
    private static readonly MemberSet Calls = new(
        $"{Symbols.Atomic}: Run RunAsync TryRun Read",
        $"{Symbols.Fiber}: Checkpoint DelayAsync WithToken* JoinAsync CancelAsync KillAsync ThrowToAsync",
        $"{Symbols.MVar}: Take* Put* Read* ModifyAsync WithAsync",
        $"{Symbols.SnapVar}: Write Swap Modify ReadSnapshot",
        "Stm.SnapContext: WithSnapshot*",
        "Stm.TOutbox: WaitUntilWrittenAsync",
        "Stm.TSemaphore: AcquireAsync",
        "Stm.Exceptions.Masking: AllowInterrupt");

    public override IEnumerable<IOperation> Steps(IOperation code) => code.Walk(Call.IsMadeAtOnce);

    protected override IEnumerable<Finding> Inspect(IOperation operation, Function? function) =>
        Call.Of(operation)?.Method is { } method
        && ((Calls.Contains(method) && !method.TakesTx()) || (Waits.IsBlockingRun(operation) && Waits.In(operation) is not null))
            ? [new(Rules.InterruptedCleanup, operation, method.ShortName())]
            : [];

    // A Dispose gets a warning of its own.
    protected override bool Follows(Call call, Function callee, Function? caller) => callee.Symbol.Name is not ("Dispose" or "DisposeAsync" or "DisposeAsyncCore");
}
