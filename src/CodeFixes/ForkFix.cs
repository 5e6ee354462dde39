namespace Stm.CodeFixes;

/// <summary>Turns <c>ForkThread</c> with an <c>async</c> lambda, or a <c>Task.Run</c> that is left running, into <c>Fork</c>.</summary>
[ExportCodeFixProvider(LanguageNames.CSharp)]
public sealed class ForkFix() : RuleFix("Use Fiber.Fork", Rules.AsyncAction, Rules.StrayTask)
{
    private protected override (SyntaxNode Old, SyntaxNode Replacement)? Plan(SyntaxNode flagged, SemanticModel model)
    {
        if (flagged is InvocationExpressionSyntax start)
        {
            return model.GetSymbolInfo(start).Symbol is { Name: "Run" } method && method.IsMemberOf("System.Threading.Tasks.Task")
                ? (start.Expression, ParseExpression("Fiber.Fork").WithTriviaFrom(start.Expression))
                : null;
        }

        return flagged.FirstAncestorOrSelf<ArgumentListSyntax>()?.Parent is InvocationExpressionSyntax call && call.Expression.GetLastToken().ValueText == "ForkThread"
            ? (call, Renamed(call, "Fork"))
            : null;
    }
}
