namespace Stm.Analyzers;

/// <summary>Finds an <c>async</c> function given to <c>OnCommit</c> or <c>ForkThread</c>, which do not await it (STM008).</summary>
[DiagnosticAnalyzer(LanguageNames.CSharp)]
public sealed class AsyncActionAnalyzer() : RuleAnalyzer([Rules.AsyncAction], [OperationKind.AnonymousFunction, OperationKind.MethodReference])
{
    private static readonly MemberSet Synchronous = new("Stm.Tx: OnCommit", $"{Symbols.Fiber}: ForkThread");

    private protected override Diagnostic? Check(IOperation operation, ISymbol member) =>
        operation is IAnonymousFunctionOperation { Symbol.IsAsync: true } or IMethodReferenceOperation { Method.IsAsync: true }
        && operation.Recipient() is var (method, _) && Synchronous.Contains(method)
            ? Diagnostic.Create(Rules.AsyncAction, operation.Syntax.GetFirstToken().GetLocation(), method.Name)
            : null;
}
