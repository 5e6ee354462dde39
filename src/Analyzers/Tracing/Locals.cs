using System.Runtime.CompilerServices;

namespace Stm.Analyzers;

/// <summary>An index of one member's locals, parameters and local functions, so that no question about one walks the member again.</summary>
internal sealed class Locals
{
    private static readonly ConditionalWeakTable<IOperation, Locals> ByRoot = new();

    private readonly ILookup<ISymbol?, IOperation> _declarations;
    private readonly ILookup<ISymbol?, IOperation> _uses;
    private readonly HashSet<ISymbol?> _reassigned;

    private Locals(IOperation root)
    {
        _declarations = root.Descendants().ToLookup(DeclaredBy, SymbolEqualityComparer.Default);
        _uses = root.Descendants().ToLookup(UsedBy, SymbolEqualityComparer.Default);
        _reassigned = new(_uses.Where(uses => uses.Key is not null && uses.Any(MayBeWritten)).Select(uses => uses.Key), SymbolEqualityComparer.Default);
    }

    public static Locals Around(IOperation operation) => ByRoot.GetValue(operation.Root(), root => new(root));

    /// <summary>Whether a variable, or a part of the struct in it, may be given a value after its first.</summary>
    public bool IsReassigned(ISymbol variable) => _reassigned.Contains(variable);

    public IOperation? DeclarationOf(ISymbol variable) => _declarations[variable].FirstOrDefault();

    /// <summary>Where a variable is named, or a local function is called.</summary>
    public IEnumerable<IOperation> UsesOf(ISymbol symbol) => _uses[symbol];

    /// <summary>The expression that a local was declared with, if it still has that value.</summary>
    public IOperation? ValueOf(ILocalReferenceOperation use) =>
        !IsReassigned(use.Local) && DeclarationOf(use.Local) is IVariableDeclaratorOperation { Initializer.Value: var value } && value.Syntax.Span.End <= use.Syntax.SpanStart
            ? value
            : null;

    private static ISymbol? DeclaredBy(IOperation operation) => operation switch
    {
        IVariableDeclaratorOperation declarator => declarator.Symbol,
        IDeclarationPatternOperation pattern => pattern.DeclaredSymbol,
        IRecursivePatternOperation pattern => pattern.DeclaredSymbol,
        ILocalReferenceOperation { IsDeclaration: true } local => local.Local,
        _ => null,
    };

    private static ISymbol? UsedBy(IOperation operation) => operation switch
    {
        ILocalReferenceOperation { IsDeclaration: true } => null,
        _ when Call.Of(operation) is { Method.MethodKind: MethodKind.LocalFunction } call => call.Method.OriginalDefinition,
        _ => operation.Variable(),
    };

    private static bool MayBeWritten(IOperation use) =>
        use.IsWritten()
        || use.Parent is IArgumentOperation { Parameter.RefKind: RefKind.Ref }
        || (use is { Type.IsValueType: true, Parent: IMemberReferenceOperation member } && MayBeWritten(member));
}
