namespace Stm.Analyzers;

/// <summary>Finds an <c>async</c> function given to a method of ours that will not await it, such as <c>OnCommit</c> (STM008).</summary>
[DiagnosticAnalyzer(LanguageNames.CSharp)]
public sealed class AsyncActionAnalyzer() : RuleAnalyzer([Rules.AsyncAction], [OperationKind.AnonymousFunction, OperationKind.MethodReference])
{
    private protected override IEnumerable<Diagnostic> Check(IOperation operation, ISymbol member) =>
        operation is IAnonymousFunctionOperation { Symbol.IsAsync: true } or IMethodReferenceOperation { Method.IsAsync: true }
        && operation.Recipient() is var (method, parameter)
        && method.IsInLibrary() && (parameter.Type.Name == "Action" || method.Name == "ForkThread")
            ? [Diagnostic.Create(Rules.AsyncAction, operation.Syntax.GetFirstToken().GetLocation(), method.Name)]
            : [];
}
