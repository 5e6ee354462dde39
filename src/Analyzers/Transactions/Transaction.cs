namespace Stm.Analyzers;

/// <summary>The transactional code around an operation: a function that takes a <c>Tx</c>, and what it surely runs.</summary>
internal sealed class Transaction(Function body)
{
    /// <summary>The outermost function of the transaction. What is declared in it is new in each attempt.</summary>
    public Function Body => body;

    /// <summary>Whether this is the query of <c>Atomic.Read</c>, which runs once and holds nobody up.</summary>
    public bool RunsOnce => body.Node.Recipient() is ({ Name: "Read" } method, _) && method.IsMemberOf(Symbols.Atomic);

    public static Transaction? Around(IOperation operation, ISymbol member)
    {
        Function? outermost = null;

        // Most code is nowhere near a transaction, and the condition spares it the dearer questions.
        for (var function = Function.Around(operation, member); function is not null && IsOrIsInBody(function); function = function.Outer)
        {
            outermost = IsBody(function) ? function : outermost;
            if (!RunsWhereItIsWritten(function))
            {
                break;
            }
        }

        return outermost is null ? null : new(outermost);
    }

    /// <summary>Whether a function is the one that <c>Modify</c> applies to a variable's value.</summary>
    public static bool IsChangeOfVariable(IOperation function) =>
        function.Recipient() is ({ Name: "Modify" } method, { Type.TypeKind: TypeKind.Delegate })
        && method.IsInLibrary()
        && (method.TakesTx() || method.IsMemberOf(Symbols.SnapVar));

    private static bool IsBody(Function function) => function.Symbol.TakesTx() || IsChangeOfVariable(function.Node);

    private static bool IsOrIsInBody(Function function) => IsBody(function) || (function.Outer is { } outer && IsOrIsInBody(outer));

    // A lambda that is stored, returned or given to unknown code may well run after the commit, so it is left alone.
    private static bool RunsWhereItIsWritten(Function function) => function.Node.Recipient() switch
    {
        var (method, _) when function.Symbol.TakesTx() => !method.IsMemberOf(Symbols.Atomic),
        not null => Call.IsMadeAtOnce(function.Node),
        null => function.Symbol.TakesTx() || (function.Node is ILocalFunctionOperation && IsCalledByOuter(function)),
    };

    private static bool IsCalledByOuter(Function local) =>
        local.Node.Parent is { } block
        && block.OwnDescendants().Any(operation => local.Symbol.Is(Call.Of(operation)?.Method.OriginalDefinition));
}
