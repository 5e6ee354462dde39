namespace Stm.Analyzers;

/// <summary>Finds, in the body of a timeout, a wait that the timeout cannot end (STM016) and a task that it ends by mistake (STM017).</summary>
[DiagnosticAnalyzer(LanguageNames.CSharp)]
public sealed class TimeoutAnalyzer() : RuleAnalyzer([Rules.MissingToken, Rules.StrayTask], [OperationKind.AnonymousFunction, OperationKind.MethodReference])
{
    private protected override IEnumerable<Diagnostic> Check(IOperation operation, ISymbol member)
    {
        if (!TimedWork.IsBody(operation))
        {
            return [];
        }

        var search = Search.Of<TimedWork>(operation);
        return from step in operation is IMethodReferenceOperation ? [operation] : search.Steps(operation)
               from finding in search.At(step, null)
               where finding.Kind is DiagnosticDescriptor
               group finding by (step, Rule: (DiagnosticDescriptor)finding.Kind) into alike
               select alike.First().Warning(alike.Key.Rule, alike.Key.step);
    }
}
