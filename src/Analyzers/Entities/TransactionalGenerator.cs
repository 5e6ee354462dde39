using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace Stm.Analyzers;

/// <summary>Implements the partial properties and the invariants of each <c>[Transactional]</c> class.</summary>
[Generator(LanguageNames.CSharp)]
public sealed class TransactionalGenerator : IIncrementalGenerator
{
    /// <inheritdoc/>
    public void Initialize(IncrementalGeneratorInitializationContext context)
    {
        var types = context.SyntaxProvider.ForAttributeWithMetadataName(
            Entity.TransactionalAttribute, (node, _) => node is TypeDeclarationSyntax, (target, _) => Generate(target));
        var invariants = context.SyntaxProvider.ForAttributeWithMetadataName(
            Entity.InvariantAttribute, (_, _) => true, (target, _) => Refusals.OfInvariant(target.TargetSymbol));

        // A file is two strings, so an edit that leaves them the same adds nothing new for the compiler to parse.
        context.RegisterSourceOutput(types.Select((type, _) => type.File), (output, file) =>
        {
            if (file is var (name, text))
            {
                output.AddSource(name, text);
            }
        });

        // An analyzer could not report these: the compiler stops at the properties that are left without accessors.
        context.RegisterSourceOutput(types.SelectMany((type, _) => type.Errors), (output, error) => output.ReportDiagnostic(error));
        context.RegisterSourceOutput(invariants.Where(error => error is not null), (output, error) => output.ReportDiagnostic(error!));
    }

    private static ((string Name, string Text)? File, ImmutableArray<Diagnostic> Errors) Generate(GeneratorAttributeSyntaxContext target)
    {
        var type = (INamedTypeSymbol)target.TargetSymbol;

        // The compiler reports an attribute that is repeated on another part. A second file of one name would stop the generator.
        if (type.GetAttributes().First(attribute => attribute.AttributeClass.Is(target.Attributes[0].AttributeClass)) != target.Attributes[0])
        {
            return (null, []);
        }

        if (Refusals.OfType(type) is { } refusal)
        {
            return (null, [refusal]);
        }

        var properties = type.UnimplementedProperties().Select(property => (Symbol: property, Error: Refusals.OfProperty(property))).ToList();
        var text = EntityWriter.Write(
            type,
            properties.Where(property => property.Error is null).Select(property => property.Symbol),
            [.. type.GetMembers().Where(member => member.IsInvariant() && Refusals.OfInvariant(member) is null && !OverridesInvariant(member))]);
        return ((FileName(type), text), [.. properties.Select(property => property.Error).OfType<Diagnostic>()]);
    }

    // The base class's check calls the override already.
    private static bool OverridesInvariant(ISymbol member) =>
        ((ISymbol?)(member as IPropertySymbol)?.OverriddenProperty ?? (member as IMethodSymbol)?.OverriddenMethod) is { } overridden
        && (overridden.IsInvariant() || OverridesInvariant(overridden));

    // File names must differ by more than case, and type names need not.
    private static string FileName(INamedTypeSymbol type) =>
        $"{type.Name}.{type.ToDisplayString().Aggregate(2166136261, (hash, letter) => unchecked((hash ^ letter) * 16777619)):x8}.g.cs";
}
