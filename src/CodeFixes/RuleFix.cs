using Microsoft.CodeAnalysis.CodeActions;
using Microsoft.CodeAnalysis.Formatting;

namespace Stm.CodeFixes;

/// <summary>A fix that replaces one piece of syntax, and is offered only where the result compiles.</summary>
public abstract class RuleFix : CodeFixProvider
{
    private readonly string _title;

    private protected RuleFix(string title, params DiagnosticDescriptor[] rules)
    {
        _title = title;
        FixableDiagnosticIds = [.. rules.Select(rule => rule.Id)];
    }

    /// <inheritdoc/>
    public sealed override ImmutableArray<string> FixableDiagnosticIds { get; }

    /// <inheritdoc/>
    public sealed override FixAllProvider GetFixAllProvider() => WellKnownFixAllProviders.BatchFixer;

    /// <inheritdoc/>
    public sealed override async Task RegisterCodeFixesAsync(CodeFixContext context)
    {
        if (await context.Document.GetSemanticModelAsync(context.CancellationToken).ConfigureAwait(false) is not { } model)
        {
            return;
        }

        var root = await model.SyntaxTree.GetRootAsync(context.CancellationToken).ConfigureAwait(false);
        if (Plan(root.FindNode(context.Span, getInnermostNodeForTie: true), model) is not var (old, replacement))
        {
            return;
        }

        var changed = context.Document.WithSyntaxRoot(root.ReplaceNode(old, replacement.WithAdditionalAnnotations(Formatter.Annotation)));

        // Asking the compiler is surer than foreseeing each way in which a Tx is out of reach or a name clashes.
        var changedModel = await changed.GetSemanticModelAsync(context.CancellationToken).ConfigureAwait(false);
        if (ErrorCount(changedModel!, context.CancellationToken) <= ErrorCount(model, context.CancellationToken))
        {
            context.RegisterCodeFix(CodeAction.Create(_title, _ => Task.FromResult(changed), _title), context.Diagnostics);
        }
    }

    /// <summary>What to replace and with what, given the syntax that was warned about. Null when there is no obvious fix.</summary>
    private protected abstract (SyntaxNode Old, SyntaxNode Replacement)? Plan(SyntaxNode flagged, SemanticModel model);

    /// <summary>The transaction of the innermost function around <paramref name="node"/>.</summary>
    private protected static IdentifierNameSyntax? TxAt(SyntaxNode node, SemanticModel model) =>
        (model.GetEnclosingSymbol(node.SpanStart) as IMethodSymbol)?.TxParameter() is { } tx ? NameOf(tx.Name) : null;

    private protected static IdentifierNameSyntax NameOf(string name) =>
        (IdentifierNameSyntax)ParseName(SyntaxFacts.GetKeywordKind(name) == SyntaxKind.None ? name : $"@{name}");

    private protected static InvocationExpressionSyntax Call(ExpressionSyntax method, ExpressionSyntax argument) =>
        InvocationExpression(method, ArgumentList([Argument(argument)]));

    /// <summary>The stem, numbered if the member around <paramref name="node"/> uses that name already.</summary>
    private protected static string UnusedName(string stem, SyntaxNode node)
    {
        var scope = node.Ancestors().First(ancestor => ancestor is CompilationUnitSyntax or (MemberDeclarationSyntax and not GlobalStatementSyntax));
        var used = scope.DescendantTokens().Select(token => token.ValueText).ToImmutableHashSet();
        return Enumerable.Range(1, used.Count + 1).Select(number => number == 1 ? stem : $"{stem}{number}").First(name => !used.Contains(name));
    }

    private static int ErrorCount(SemanticModel model, CancellationToken cancellationToken) =>
        model.GetDiagnostics(null, cancellationToken).Count(diagnostic => diagnostic.DefaultSeverity == DiagnosticSeverity.Error);
}
