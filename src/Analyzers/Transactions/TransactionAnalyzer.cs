namespace Stm.Analyzers;

/// <summary>Finds what a transaction must not do, in its own code and in all that it calls (STM001 to STM007, STM014).</summary>
[DiagnosticAnalyzer(LanguageNames.CSharp)]
public sealed class TransactionAnalyzer() : RuleAnalyzer(
    [
        Rules.InputOutput, Rules.Blocking, Rules.OutsideState, Rules.NestedAtomic, Rules.SnapshotBypass, Rules.ValueBypass, Rules.SharedObject,
        Rules.StaticInitializer,
    ],
    [
        OperationKind.Invocation, OperationKind.MethodReference, OperationKind.ObjectCreation, OperationKind.Lock, OperationKind.LocalReference,
        OperationKind.ParameterReference, OperationKind.FieldReference, OperationKind.PropertyReference, OperationKind.EventReference,
        OperationKind.ArrayElementReference, OperationKind.ImplicitIndexerReference, OperationKind.InlineArrayAccess,
    ])
{
    private protected override IEnumerable<Diagnostic> Check(IOperation operation, ISymbol member) =>
        Transaction.Around(operation, member) is { } transaction && !operation.Ancestors().Any(Operations.NeverRuns)
            ? from finding in Search.Of<Hazards>(operation).At(operation, transaction.Body)
              where finding.Owner is Owner.Outside or Owner.Variable
              let rule = finding.Kind == Rules.OutsideState && finding.Owner == Owner.Variable ? Rules.SharedObject : (DiagnosticDescriptor)finding.Kind
              where !(transaction.RunsOnce && (rule == Rules.InputOutput || rule == Rules.Blocking || rule == Rules.OutsideState))
              group finding by rule into alike
              select alike.OrderBy(finding => finding.Depth).First().Warning(alike.Key, operation)
            : [];
}
