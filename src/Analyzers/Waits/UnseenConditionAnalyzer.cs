namespace Stm.Analyzers;

/// <summary>Finds the clock, or chance, in the condition that a transaction waits for (STM010).</summary>
[DiagnosticAnalyzer(LanguageNames.CSharp)]
public sealed class UnseenConditionAnalyzer() : RuleAnalyzer([Rules.UnseenCondition], [OperationKind.Invocation])
{
    private protected override IEnumerable<Diagnostic> Check(IOperation operation, ISymbol member)
    {
        if (operation is not IInvocationOperation retry || !Waits.IsRetry(retry) || !CanWait(retry))
        {
            return [];
        }

        var search = Search.Of<Clocks>(retry);
        var conditions = retry.TargetMethod.Name == "Check" ? retry.Arguments.Select(argument => argument.Value) : retry.Guards().Take(1);
        return Clocks.Inputs(conditions, (Transaction.Around(retry, member)?.Body ?? Function.Around(retry, member))?.Node)
            .SelectMany(input => search.At(input, null).Select(finding => finding.Warning(Rules.UnseenCondition, input)))
            .Take(1);
    }

    // Under TryRun, or with a fallback that goes ahead, a retry is only a way to say no.
    private static bool CanWait(IOperation retry) => retry.Ancestors().OfType<IAnonymousFunctionOperation>().All(lambda =>
        lambda.Recipient() is not ({ Name: "TryRun" or "Read" }, _) && (Waits.FallbacksOf(lambda).LastOrDefault() is not { } last || last.ChildOperations.Any(branch => Waits.In(branch) is not null)));
}
