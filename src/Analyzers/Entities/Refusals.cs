using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace Stm.Analyzers;

/// <summary>Why the generator cannot do what an attribute asks (STM100). Each method gives null where it can.</summary>
internal static class Refusals
{
    public static Diagnostic? OfType(INamedTypeSymbol type) => Refuse(type, "transactional", type switch
    {
        { IsValueType: true } => "every copy of a struct would share its variables with the original. Make it a class",
        { IsRecord: true } => "a copy made by a record's 'with' would share its variables with the original. Make it a class, or keep an immutable record in a property",
        _ => type.SelfAndContainers().Select(WhyClosed).FirstOrDefault(cause => cause is not null),
    });

    public static Diagnostic? OfProperty(IPropertySymbol property) => Refuse(property, "transactional", property switch
    {
        { IsIndexer: true } => "an indexer has many values. Use a TMap or a TArray",
        { RefKind: not RefKind.None } => "a write through a returned reference could not be undone. Return the value",
        { GetMethod: null } or { SetMethod: null } => "it needs 'get', and 'set' or 'init'. If it never changes, remove 'partial'",
        { Type: { IsRefLikeType: true } or IPointerTypeSymbol or IFunctionPointerTypeSymbol or ITypeParameterSymbol { AllowsRefLikeType: true } } =>
            "a TVar cannot hold a ref struct or a pointer. Use another type",
        _ => null,
    });

    public static Diagnostic? OfInvariant(ISymbol member) => Refuse(member, "an invariant", member switch
    {
        _ when !member.ContainingType.IsTransactional() => $"'{member.ContainingType.Name}' is not marked [Transactional], so nothing would check it. Add that attribute",
        { IsStatic: true } => "it is checked for the object that was written. Remove 'static'",
        IPropertySymbol { IsIndexer: false, GetMethod: not null, Type.SpecialType: SpecialType.System_Boolean, CanBeReferencedByName: true } => null,
        IMethodSymbol { MethodKind: MethodKind.Ordinary, Arity: 0, ReturnType.SpecialType: SpecialType.System_Boolean, Parameters: var parameters }
            when parameters.Length <= 1 && parameters.All(parameter => parameter.Type.IsTx() && parameter.RefKind == RefKind.None) => null,
        _ => "it must be a bool property, or a bool method that takes nothing or a Tx, that can be called by its name",
    });

    private static string? WhyClosed(INamedTypeSymbol type) => type switch
    {
        { IsFileLocal: true } => $"generated code is in another file, and cannot see '{type.Name}'. Remove 'file'",
        _ when type.DeclaringSyntaxReferences[0].GetSyntax() is TypeDeclarationSyntax declaration && !declaration.Modifiers.Any(SyntaxKind.PartialKeyword) =>
            $"no code can be added to '{type.Name}'. Declare it 'partial'",
        _ => null,
    };

    private static Diagnostic? Refuse(ISymbol symbol, string role, string? cause) =>
        cause is null ? null : Diagnostic.Create(Rules.CannotGenerate, symbol.Locations[0], symbol.Name, role, cause);
}
