using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace Stm.Analyzers;

/// <summary>The code of one compilation, bound only as far as it is asked for, and only once.</summary>
internal sealed class Sources
{
    private static readonly ConditionalWeakTable<Compilation, Sources> ByCompilation = new();

    private readonly Compilation _compilation;
    private readonly ConcurrentDictionary<SyntaxTree, SemanticModel> _models = new();
    private readonly ConcurrentDictionary<IMethodSymbol, Function?> _functions = new(SymbolEqualityComparer.Default);
    private readonly Lazy<ILookup<ISymbol?, IMethodSymbol>> _implementations;
    private readonly Lazy<bool> _usesFibers;

    private Sources(Compilation compilation)
    {
        _compilation = compilation;
        _implementations = new(() => TypesIn(compilation.Assembly.GlobalNamespace).SelectMany(Implementations)
            .ToLookup(pair => (ISymbol?)pair.Declared.OriginalDefinition, pair => pair.Implementation.OriginalDefinition, SymbolEqualityComparer.Default));
        _usesFibers = new(() => compilation.SyntaxTrees.SelectMany(tree => tree.GetRoot().DescendantNodes().OfType<SimpleNameSyntax>()).Any(name =>
            name.Identifier.ValueText is "Fiber" or "FiberScope" && ModelOf(name.SyntaxTree).GetSymbolInfo(name).Symbol?.IsInLibrary() == true));
    }

    /// <summary>Whether the code names <c>Fiber</c> or <c>FiberScope</c>. Every user of the package can, so a reference shows nothing.</summary>
    public bool UsesFibers => _usesFibers.Value;

    public static Sources Of(IOperation operation) => ByCompilation.GetValue(operation.SemanticModel!.Compilation, compilation => new(compilation));

    /// <summary>The code that a call runs, if the user wrote it here. An abstract method has some if it has one implementation.</summary>
    public Function? Find(IMethodSymbol method) => method.ContainingAssembly.Is(_compilation.Assembly) ? _functions.GetOrAdd(method.OriginalDefinition, Bind) : null;

    /// <summary>The static constructor of a type, and the initializers of its static fields and properties.</summary>
    public IEnumerable<IOperation> StaticInitializers(INamedTypeSymbol type) =>
        from member in type.OriginalDefinition.GetMembers()
        where member.IsStatic
        from reference in member.DeclaringSyntaxReferences
        let code = reference.GetSyntax() switch
        {
            VariableDeclaratorSyntax field => field.Initializer,
            PropertyDeclarationSyntax property => property.Initializer,
            var other => (SyntaxNode?)(other as ConstructorDeclarationSyntax),
        }
        let operation = code is null ? null : OperationOf(code)
        where operation is not null
        select operation;

    private static IEnumerable<INamedTypeSymbol> TypesIn(INamespaceOrTypeSymbol container) =>
        container.GetTypeMembers().Concat(container.GetMembers().OfType<INamespaceOrTypeSymbol>().SelectMany(TypesIn));

    private static IEnumerable<(IMethodSymbol Declared, IMethodSymbol Implementation)> Implementations(INamedTypeSymbol type) =>
    [
        .. from contract in type.AllInterfaces
           where !contract.DeclaringSyntaxReferences.IsEmpty
           from declared in contract.GetMembers().OfType<IMethodSymbol>()
           let implementation = type.FindImplementationForInterfaceMember(declared) as IMethodSymbol
           where implementation is not null
           select (declared, implementation),
        .. from method in type.GetMembers().OfType<IMethodSymbol>()
           where method.OverriddenMethod is not null
           select (method.OverriddenMethod, method),
    ];

    private Function? Bind(IMethodSymbol method)
    {
        if (method.IsAbstract)
        {
            return _implementations.Value[method].Distinct<IMethodSymbol>(SymbolEqualityComparer.Default).Take(2).ToList() is { Count: 1 } only && !only[0].Is(method)
                ? Find(only[0])
                : null;
        }

        // A [Conditional] method is a debugging aid, like Debug.WriteLine.
        var written = method.PartialImplementationPart ?? method;
        return !written.IsConditional && written.DeclaringSyntaxReferences.FirstOrDefault()?.GetSyntax() is { } syntax && OperationOf(syntax) is { } code
            ? new(written, code, written.EnclosingMember())
            : null;
    }

    private IOperation? OperationOf(SyntaxNode syntax) =>
        _compilation.ContainsSyntaxTree(syntax.SyntaxTree) && !syntax.SyntaxTree.FilePath.EndsWith(".g.cs", StringComparison.OrdinalIgnoreCase)
            ? ModelOf(syntax.SyntaxTree).GetOperation(syntax)
            : null;

    private SemanticModel ModelOf(SyntaxTree tree) => _models.GetOrAdd(tree, tree => _compilation.GetSemanticModel(tree));
}
