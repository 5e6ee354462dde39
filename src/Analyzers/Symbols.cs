namespace Stm.Analyzers;

/// <summary>Recognises types by name, since an analyzer cannot reference the libraries that it checks.</summary>
internal static class Symbols
{
    public const string Atomic = "Stm.Atomic";
    public const string Fiber = "Stm.Exceptions.Fiber";
    public const string MVar = "Stm.Exceptions.MVar";
    public const string SnapVar = "Stm.SnapVar";
    public const string TVar = "Stm.TVar";
    public const string Tx = "Stm.Tx";

    /// <summary>The namespace and the name, without type arguments.</summary>
    public static string FullName(this ITypeSymbol type) => $"{type.Namespace()}.{type.Name}";

    public static string Namespace(this ISymbol symbol) => symbol.ContainingNamespace?.ToDisplayString() ?? "";

    /// <summary>A member as a message names it, such as <c>Console.WriteLine</c>.</summary>
    public static string ShortName(this ISymbol member) => member switch
    {
        IMethodSymbol { MethodKind: MethodKind.Constructor } => $"new {member.ContainingType.Name}",
        IMethodSymbol { MethodKind: MethodKind.LocalFunction } => member.Name,
        IMethodSymbol { AssociatedSymbol: { } property } => property.ShortName(),
        _ => $"{member.ContainingType.Name}.{member.Name}",
    };

    public static bool IsNamed(this ITypeSymbol? type, string name) => type is not null && name.EndsWith(type.Name, StringComparison.Ordinal) && type.FullName() == name;

    public static bool IsMemberOf(this ISymbol member, string type) => member.ContainingType.IsNamed(type);

    public static bool IsTask(this ITypeSymbol? type) => type.IsNamed("System.Threading.Tasks.Task") || type.IsNamed("System.Threading.Tasks.ValueTask");

    /// <summary>The member that a local function is written in, or any other member itself.</summary>
    public static ISymbol EnclosingMember(this ISymbol symbol) => symbol.ContainingSymbol is ITypeSymbol ? symbol : symbol.ContainingSymbol.EnclosingMember();

    /// <summary>Whether the compiler keeps a field for a property of this compilation.</summary>
    public static bool HasBackingField(this IPropertySymbol property) => !property.ContainingType.GetMembers($"<{property.Name}>k__BackingField").IsEmpty;

    public static bool IsInLibrary(this ISymbol symbol) => symbol.ContainingAssembly?.Name is "Stm" or "Stm.Exceptions";

    /// <summary>Whether a method belongs to LINQ, or to one of the framework's collections for a single thread or immutable ones.</summary>
    public static bool IsOfStandardCollection(this IMethodSymbol method) =>
        method.ContainingType.FullName() is "System.Linq.Enumerable" or "System.Array" or "System.Linq.ImmutableArrayExtensions"
        || method.Namespace() is "System.Collections.Generic" or "System.Collections.Immutable";

    /// <summary>Whether reading and setting a property go through the running transaction.</summary>
    public static bool IsVariable(this IPropertySymbol property) => (property.Name == "Current" && property.IsMemberOf(TVar)) || property.IsTransactional();

    public static bool IsTx(this ITypeSymbol? type) =>
        type is { Name: "Tx", ContainingNamespace: { Name: "Stm", ContainingNamespace.IsGlobalNamespace: true } };

    public static IParameterSymbol? TxParameter(this IMethodSymbol method) =>
        method.Parameters.FirstOrDefault(parameter => parameter.Type.IsTx())
        ?? (method is { IsStatic: false, ContainingSymbol: INamedTypeSymbol { ExtensionParameter: { } receiver } } && receiver.Type.IsTx() ? receiver : null);

    public static bool TakesTx(this IMethodSymbol method) => method.TxParameter() is not null;

    public static IEnumerable<ITypeSymbol> SelfAndBases(this ITypeSymbol? type)
    {
        for (; type is not null; type = type.BaseType)
        {
            yield return type;
        }
    }

    public static IEnumerable<INamedTypeSymbol> SelfAndContainers(this INamedTypeSymbol? type)
    {
        for (; type is not null; type = type.ContainingType)
        {
            yield return type;
        }
    }

    public static bool HasAttribute(this ISymbol symbol, string name) => symbol.GetAttributes().Any(attribute => attribute.AttributeClass.IsNamed(name));

    public static bool Is(this ISymbol? symbol, ISymbol? other) => SymbolEqualityComparer.Default.Equals(symbol, other);

    public static bool IsDeclaredIn(this ISymbol symbol, IMethodSymbol function)
    {
        var owner = symbol.ContainingSymbol;
        while (owner is not null && !owner.Is(function))
        {
            owner = owner.ContainingSymbol;
        }

        return owner is not null;
    }
}
