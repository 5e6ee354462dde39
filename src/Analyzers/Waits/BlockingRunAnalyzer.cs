namespace Stm.Analyzers;

/// <summary>Finds a transaction that blocks the thread of an <c>async</c> function while it waits (STM012).</summary>
[DiagnosticAnalyzer(LanguageNames.CSharp)]
public sealed class BlockingRunAnalyzer() : RuleAnalyzer([Rules.BlockingRun], [OperationKind.Invocation, OperationKind.PropertyReference])
{
    private protected override IEnumerable<Diagnostic> Check(IOperation operation, ISymbol member)
    {
        if (Function.Around(operation, member) is not { Symbol.IsAsync: true, IsEntryPoint: false } function)
        {
            yield break;
        }

        if (!Waits.IsBlockingRun(operation))
        {
            if (Search.Of<Waits>(operation).At(operation, function).FirstOrDefault() is { } behind)
            {
                yield return behind.Warning(Rules.BlockingRun, operation);
            }
        }
        else if (Waits.In(operation) is not null)
        {
            yield return new Finding(Rules.BlockingRun, operation, operation.Member()!.ShortName()).Warning(Rules.BlockingRun, operation);
        }
    }
}
