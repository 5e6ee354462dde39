namespace Stm.Analyzers;

/// <summary>A lambda, local function or method, with its operation tree.</summary>
internal sealed class Function(IMethodSymbol symbol, IOperation node, ISymbol member)
{
    public IMethodSymbol Symbol => symbol;

    public IOperation Node => node;

    /// <summary>The function that this one is written in.</summary>
    public Function? Outer => node.Parent is null ? null : Around(node, member);

    /// <summary>Whether this is <c>Main</c>, or the top-level statements. It has a thread to itself, and no fiber.</summary>
    public bool IsEntryPoint => symbol is { IsStatic: true, Name: WellKnownMemberNames.EntryPointMethodName or WellKnownMemberNames.TopLevelStatementsEntryPointMethodName };

    /// <summary>The innermost function around an operation of <paramref name="member"/>. An initializer has none.</summary>
    public static Function? Around(IOperation operation, ISymbol member) =>
        NodeAround(operation) is { } inner ? new(SymbolOf(inner)!, inner, member)
        : member is IMethodSymbol method ? new(method, operation.Root(), member)
        : null;

    public static IOperation? NodeAround(IOperation operation) => operation.Ancestors().FirstOrDefault(ancestor => SymbolOf(ancestor) is not null);

    /// <summary>The lambda or local function that an operation declares.</summary>
    public static IMethodSymbol? SymbolOf(IOperation operation) => (operation as IAnonymousFunctionOperation)?.Symbol ?? (operation as ILocalFunctionOperation)?.Symbol;

    /// <summary>Whether a lambda or local function runs as part of the code around it, and in the same transaction if there is one.</summary>
    /// <remarks>A lambda that is stored, returned or given to unknown code may well run later, so it does not count.</remarks>
    public static bool RunsInPlace(IOperation inner) => (SymbolOf(inner), inner.Recipient()) switch
    {
        (null, _) => false,
        (var function, var (method, _)) when function.TakesTx() => !method.IsMemberOf(Symbols.Atomic) || method.Name == "RunOrJoin",
        (_, not null) => Call.IsMadeAtOnce(inner),
        (var function, _) => function.TakesTx() || Locals.Around(inner).UsesOf(function).Any(call => NodeAround(call) == NodeAround(inner)),
    };
}
