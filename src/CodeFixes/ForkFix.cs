namespace Stm.CodeFixes;

/// <summary>Turns <c>ForkThread</c> with an <c>async</c> lambda into <c>Fork</c>.</summary>
[ExportCodeFixProvider(LanguageNames.CSharp)]
public sealed class ForkFix() : RuleFix("Use Fiber.Fork", Rules.AsyncAction)
{
    private protected override (SyntaxNode Old, SyntaxNode Replacement)? Plan(SyntaxNode flagged, SemanticModel model) =>
        flagged.FirstAncestorOrSelf<ArgumentListSyntax>()?.Parent is InvocationExpressionSyntax call
        && call.Expression.GetLastToken() is { ValueText: "ForkThread", Parent: { } name }
            ? (name, IdentifierName("Fork").WithTriviaFrom(name))
            : null;
}
