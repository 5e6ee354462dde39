namespace Stm.Analyzers;

/// <summary>Finds a <c>RunAsync</c> whose task is dropped (STM013). A discard says that this is meant, as it does to the compiler.</summary>
[DiagnosticAnalyzer(LanguageNames.CSharp)]
public sealed class ForgottenRunAnalyzer() : RuleAnalyzer([Rules.ForgottenRun], [OperationKind.Invocation])
{
    private protected override IEnumerable<Diagnostic> Check(IOperation operation, ISymbol member) =>
        operation.Member() is { Name: "RunAsync" } method && method.IsInLibrary() && IsDropped(operation.WithTaskAdapters()) && Transaction.Around(operation, member) is null
            ? [Diagnostic.Create(Rules.ForgottenRun, operation.Syntax.GetLocation(), method.ShortName())]
            : [];

    private static bool IsDropped(IOperation task) => task.Parent switch
    {
        IExpressionStatementOperation => true,
        IVariableInitializerOperation { Parent: IVariableDeclaratorOperation { Symbol: { Name: not "_" } local } } => !Locals.Around(task).UsesOf(local).Any(),
        _ => false,
    };
}
