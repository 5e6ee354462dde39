namespace Stm.Analyzers;

/// <summary>Finds state of a <c>[Transactional]</c> class that escapes its transactions (STM101, STM102).</summary>
[DiagnosticAnalyzer(LanguageNames.CSharp)]
public sealed class EntityAnalyzer : DiagnosticAnalyzer
{
    /// <inheritdoc/>
    public override ImmutableArray<DiagnosticDescriptor> SupportedDiagnostics { get; } = [Rules.MutableProperty, Rules.SharedVariables];

    /// <inheritdoc/>
    public override void Initialize(AnalysisContext context)
    {
        context.EnableConcurrentExecution();
        context.ConfigureGeneratedCodeAnalysis(GeneratedCodeAnalysisFlags.None);
        context.RegisterSymbolAction(CheckProperties, SymbolKind.NamedType);
        context.RegisterOperationAction(CheckCopy, OperationKind.Invocation);
    }

    private static void CheckProperties(SymbolAnalysisContext context)
    {
        if (context.Symbol is not ITypeSymbol type || !type.IsTransactional())
        {
            return;
        }

        foreach (var property in type.GetMembers().OfType<IPropertySymbol>().Where(property => property.IsTransactional() && IsMutableCollection(property.Type)))
        {
            context.ReportDiagnostic(Diagnostic.Create(
                Rules.MutableProperty, property.Locations[0], property.Name, property.Type.ToDisplayString(SymbolDisplayFormat.MinimallyQualifiedFormat)));
        }
    }

    private static void CheckCopy(OperationAnalysisContext context)
    {
        if (context.Operation is IInvocationOperation { TargetMethod: { Name: "MemberwiseClone" } method, Instance.Type: { } type } call
            && method.IsMemberOf("System.Object") && type.SelfAndBases().Any(Entity.IsTransactional))
        {
            context.ReportDiagnostic(Diagnostic.Create(Rules.SharedVariables, call.Syntax.GetLocation(), type.Name));
        }
    }

    // Interfaces are left alone, since the views of the transactional collections have those types.
    private static bool IsMutableCollection(ITypeSymbol type) => type is IArrayTypeSymbol || type.SelfAndBases().Any(ancestor =>
        ancestor.TypeKind == TypeKind.Class && ancestor.Namespace() switch
        {
            "System.Collections" or "System.Collections.Generic" or "System.Collections.Concurrent" or "System.Collections.ObjectModel" or "System.Collections.Specialized" =>
                !ancestor.GetMembers("Clear").IsEmpty || ancestor.Name is "BitArray" or "BlockingCollection",
            "System.Collections.Immutable" => ancestor.Name == "Builder",
            _ => ancestor.FullName() == "System.Text.StringBuilder",
        });
}
