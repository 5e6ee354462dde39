namespace Stm.Analyzers;

/// <summary>Code that a transaction runs: a body, or a method that one calls, with what that surely runs in place.</summary>
internal sealed class Transaction(Function body)
{
    /// <summary>The outermost function. What is declared in it is new in each attempt.</summary>
    public Function Body => body;

    /// <summary>Whether this is an ordinary method, which is in a transaction only because one calls it.</summary>
    public bool IsCallee => !IsBody(body);

    /// <summary>Whether this is the query of <c>Atomic.Read</c>, which runs once and holds nobody up.</summary>
    public bool RunsOnce => body.Node.Recipient() is ({ Name: "Read" } method, _) && method.IsMemberOf(Symbols.Atomic);

    /// <summary>The body that an operation is written in.</summary>
    public static Transaction? Around(IOperation operation, ISymbol member)
    {
        Function? outermost = null;

        // Most code is nowhere near a transaction, and the condition spares it the dearer questions.
        for (var function = Function.Around(operation, member); function is not null && IsOrIsInBody(function); function = function.Outer)
        {
            outermost = IsBody(function) ? function : outermost;
            if (!Function.RunsInPlace(function.Node))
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

    /// <summary>Whether a function only ever runs in a transaction.</summary>
    public static bool IsBody(Function function) =>
        function.Symbol.TakesTx() || IsChangeOfVariable(function.Node) || (function.Symbol.AssociatedSymbol ?? function.Symbol).IsInvariant();

    /// <inheritdoc cref="IsBody(Function)"/>
    public static bool IsBody(IOperation inner) => Function.SymbolOf(inner)!.TakesTx() || IsChangeOfVariable(inner);

    private static bool IsOrIsInBody(Function function) => IsBody(function) || (function.Outer is { } outer && IsOrIsInBody(outer));
}
