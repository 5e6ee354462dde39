namespace Stm.Analyzers;

/// <summary>Finds calls into the library that go around the transaction they are in (STM004 to STM006).</summary>
[DiagnosticAnalyzer(LanguageNames.CSharp)]
public sealed class BypassAnalyzer() : TransactionAnalyzer(
    [Rules.NestedAtomic, Rules.SnapshotBypass, Rules.ValueBypass],
    [OperationKind.Invocation, OperationKind.PropertyReference])
{
    private static readonly MemberSet SnapshotCalls = new($"{Symbols.SnapVar}: Read* Write Swap Modify", "Stm.SnapContext: WithSnapshot*");

    private protected override Diagnostic? Check(IOperation operation, Transaction transaction) => operation switch
    {
        IInvocationOperation { TargetMethod: var method } when method.IsMemberOf(Symbols.Atomic) && method.Name != "RunOrJoin" =>
            Warning(Rules.NestedAtomic, operation, method.ShortName()),
        IInvocationOperation { TargetMethod: var method } when SnapshotCalls.Contains(method) && !method.TakesTx() =>
            Warning(Rules.SnapshotBypass, operation, method.ShortName()),
        IPropertyReferenceOperation { Property: { Name: "Value" } property } when property.IsMemberOf("Stm.TVar") =>
            Warning(Rules.ValueBypass, operation, property.ShortName()),
        IInvocationOperation { TargetMethod: { Name: "TryReadCommitted" } method } when method.IsMemberOf("Stm.TMVar") =>
            Warning(Rules.ValueBypass, operation, method.ShortName()),
        _ => null,
    };
}
