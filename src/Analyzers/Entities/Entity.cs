using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace Stm.Analyzers;

/// <summary>Recognises <c>[Transactional]</c> classes and their members.</summary>
internal static class Entity
{
    public const string TransactionalAttribute = "Stm.TransactionalAttribute";
    public const string InvariantAttribute = "Stm.InvariantAttribute";

    /// <summary>The generated method that gives the check of an object's invariants, those of its base classes included.</summary>
    public const string InvariantsMethod = "__StmInvariants";

    public static bool IsTransactional(this ITypeSymbol type) => type.HasAttribute(TransactionalAttribute);

    public static bool IsInvariant(this ISymbol member) => member.HasAttribute(InvariantAttribute);

    /// <summary>The properties that wait for the generator. One with an attribute and no setter is left to others, as for <c>[GeneratedRegex]</c>.</summary>
    public static IEnumerable<IPropertySymbol> UnimplementedProperties(this ITypeSymbol type) => type.GetMembers().OfType<IPropertySymbol>().Where(property =>
        property is { IsPartialDefinition: true, PartialImplementationPart: null } && (property.SetMethod is not null || property.GetAttributes().IsEmpty));

    /// <summary>Whether the generator has put a property in a variable. It marks the setter, which shows in other assemblies too.</summary>
    public static bool IsTransactional(this IPropertySymbol property) =>
        property.SetMethod?.GetAttributes().Any(attribute =>
            attribute is { AttributeClass.Name: "GeneratedCodeAttribute", ConstructorArguments: { Length: 2 } arguments } && arguments[0].Value is "Stm") == true;

    public static BasePropertyDeclarationSyntax Declaration(this IPropertySymbol property) =>
        (BasePropertyDeclarationSyntax)property.DeclaringSyntaxReferences[0].GetSyntax();
}
