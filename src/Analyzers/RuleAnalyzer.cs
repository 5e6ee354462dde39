namespace Stm.Analyzers;

/// <summary>An analyzer that looks at some kinds of operation, one at a time, in code that is not generated.</summary>
public abstract class RuleAnalyzer : DiagnosticAnalyzer
{
    private readonly ImmutableArray<OperationKind> _kinds;

    private protected RuleAnalyzer(ImmutableArray<DiagnosticDescriptor> rules, ImmutableArray<OperationKind> kinds)
    {
        SupportedDiagnostics = rules;
        _kinds = kinds;
    }

    /// <inheritdoc/>
    public sealed override ImmutableArray<DiagnosticDescriptor> SupportedDiagnostics { get; }

    /// <inheritdoc/>
    public sealed override void Initialize(AnalysisContext context)
    {
        context.EnableConcurrentExecution();
        context.ConfigureGeneratedCodeAnalysis(GeneratedCodeAnalysisFlags.None);
        context.RegisterOperationAction(Analyze, _kinds);
    }

    private protected abstract IEnumerable<Diagnostic> Check(IOperation operation, ISymbol member);

    private void Analyze(OperationAnalysisContext context)
    {
        foreach (var diagnostic in Check(context.Operation, context.ContainingSymbol))
        {
            context.ReportDiagnostic(diagnostic);
        }
    }
}
