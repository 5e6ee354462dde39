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
    public sealed override FixAllProvider GetFixAllProvider() => FixAllProvider.Create(FixAllAsync);

    /// <inheritdoc/>
    public sealed override async Task RegisterCodeFixesAsync(CodeFixContext context)
    {
        if (IsBehindACall(context.Diagnostics[0]))
        {
            return;
        }

        var root = await context.Document.GetSyntaxRootAsync(context.CancellationToken).ConfigureAwait(false);
        if (await TryFixAsync(context.Document, Flagged(root!, context.Diagnostics[0]), context.CancellationToken).ConfigureAwait(false) is { } changed)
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

    /// <summary>The same call, to another method of the same type.</summary>
    private protected static InvocationExpressionSyntax Renamed(InvocationExpressionSyntax call, string method)
    {
        var name = ((call.Expression as MemberAccessExpressionSyntax)?.Name ?? call.Expression).GetFirstToken();
        return call.ReplaceToken(name, Identifier(method).WithTriviaFrom(name));
    }

    private protected static InvocationExpressionSyntax Call(ExpressionSyntax method, ExpressionSyntax argument) =>
        InvocationExpression(method, ArgumentList([Argument(argument)]));

    /// <summary>The stem, numbered if the member around <paramref name="node"/> uses that name already.</summary>
    private protected static string UnusedName(string stem, SyntaxNode node)
    {
        var scope = node.Ancestors().First(ancestor => ancestor is CompilationUnitSyntax or (MemberDeclarationSyntax and not GlobalStatementSyntax));
        var used = scope.DescendantTokens().Select(token => token.ValueText).ToImmutableHashSet();
        return Enumerable.Range(1, used.Count + 1).Select(number => number == 1 ? stem : $"{stem}{number}").First(name => !used.Contains(name));
    }

    // The call may do more than what was warned about, so the change belongs in the callee.
    private static bool IsBehindACall(Diagnostic diagnostic) => diagnostic.AdditionalLocations.Count > 0;

    private static SyntaxNode Flagged(SyntaxNode root, Diagnostic diagnostic) => root.FindNode(diagnostic.Location.SourceSpan, getInnermostNodeForTie: true);

    // One after another, since fixes made side by side would all choose the same unused name.
    private async Task<Document?> FixAllAsync(FixAllContext context, Document document, ImmutableArray<Diagnostic> diagnostics)
    {
        var root = (await document.GetSyntaxRootAsync(context.CancellationToken).ConfigureAwait(false))!;
        var originals = diagnostics.Where(diagnostic => !IsBehindACall(diagnostic)).Select(diagnostic => Flagged(root, diagnostic)).OrderBy(node => node.SpanStart).ToList();
        document = document.WithSyntaxRoot(root.TrackNodes(originals));
        foreach (var original in originals)
        {
            var current = await document.GetSyntaxRootAsync(context.CancellationToken).ConfigureAwait(false);
            if (current!.GetCurrentNode(original) is { } flagged)
            {
                document = await TryFixAsync(document, flagged, context.CancellationToken).ConfigureAwait(false) ?? document;
            }
        }

        return document;
    }

    private async Task<Document?> TryFixAsync(Document document, SyntaxNode flagged, CancellationToken cancellationToken)
    {
        var model = (await document.GetSemanticModelAsync(cancellationToken).ConfigureAwait(false))!;
        if (Plan(flagged, model) is not var (old, replacement))
        {
            return null;
        }

        var root = await model.SyntaxTree.GetRootAsync(cancellationToken).ConfigureAwait(false);
        var changed = document.WithSyntaxRoot(root.ReplaceNode(old, replacement.WithAdditionalAnnotations(Formatter.Annotation)));
        var changedModel = (await changed.GetSemanticModelAsync(cancellationToken).ConfigureAwait(false))!;

        // Asking the compiler is surer than foreseeing each way in which a Tx is out of reach or a name clashes.
        return ErrorCount(changedModel) <= ErrorCount(model) ? changed : null;

        int ErrorCount(SemanticModel of) => of.GetDiagnostics(null, cancellationToken).Count(found => found.DefaultSeverity == DiagnosticSeverity.Error);
    }
}
