namespace Stm.Analyzers;

/// <summary>Finds calls into the library that go around the transaction they are in (STM004 to STM006).</summary>
internal static class Bypasses
{
    private static readonly MemberSet SnapshotCalls = new($"{Symbols.SnapVar}: Read* Write Swap Modify", "Stm.SnapContext: WithSnapshot*");

    private static readonly MemberSet CommittedReads = new($"{Symbols.TVar}: Value", "Stm.TMVar: TryReadCommitted");

    public static Finding? Find(IOperation operation) => operation.Member() switch
    {
        IMethodSymbol method when method.IsMemberOf(Symbols.Atomic) && method.Name != "RunOrJoin" => new(Rules.NestedAtomic, operation, method.ShortName()),
        IMethodSymbol method when SnapshotCalls.Contains(method) && !method.TakesTx() => new(Rules.SnapshotBypass, operation, method.ShortName()),
        { } member when CommittedReads.Contains(member) => new(Rules.ValueBypass, operation, member.ShortName()),
        _ => null,
    };
}
