namespace Stm.Analyzers;

/// <summary>An analyzer whose rules hold only inside a transaction.</summary>
public abstract class TransactionAnalyzer : RuleAnalyzer
{
    private protected TransactionAnalyzer(ImmutableArray<DiagnosticDescriptor> rules, ImmutableArray<OperationKind> kinds)
        : base(rules, kinds)
    {
    }

    private protected abstract Diagnostic? Check(IOperation operation, Transaction transaction);

    private protected sealed override Diagnostic? Check(IOperation operation, ISymbol member) =>
        Transaction.Around(operation, member) is { } transaction && !operation.Ancestors().Any(ancestor => ancestor is INameOfOperation or IAttributeOperation)
            ? Check(operation, transaction)
            : null;
}
