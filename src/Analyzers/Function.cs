namespace Stm.Analyzers;

/// <summary>A lambda, local function or method, with its operation tree.</summary>
internal sealed class Function(IMethodSymbol symbol, IOperation node, ISymbol member)
{
    public IMethodSymbol Symbol => symbol;

    public IOperation Node => node;

    /// <summary>The function that this one is written in.</summary>
    public Function? Outer => node.Parent is null ? null : Around(node, member);

    /// <summary>The innermost function around an operation of <paramref name="member"/>. An initializer has none.</summary>
    public static Function? Around(IOperation operation, ISymbol member) => NodeAround(operation) switch
    {
        IAnonymousFunctionOperation lambda => new(lambda.Symbol, lambda, member),
        ILocalFunctionOperation local => new(local.Symbol, local, member),
        _ => member is IMethodSymbol method ? new(method, operation.Root(), member) : null,
    };

    public static IOperation? NodeAround(IOperation operation) =>
        operation.Ancestors().FirstOrDefault(ancestor => ancestor is IAnonymousFunctionOperation or ILocalFunctionOperation);
}
