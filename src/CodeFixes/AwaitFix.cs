namespace Stm.CodeFixes;

/// <summary>Awaits a <c>RunAsync</c> that was dropped, or that replaces a blocking <c>Run</c>.</summary>
[ExportCodeFixProvider(LanguageNames.CSharp)]
public sealed class AwaitFix() : RuleFix("Await RunAsync", Rules.BlockingRun, Rules.ForgottenRun)
{
    private protected override (SyntaxNode Old, SyntaxNode Replacement)? Plan(SyntaxNode flagged, SemanticModel model)
    {
        if (flagged is not InvocationExpressionSyntax call || (model.GetSymbolInfo(call).Symbol?.Name == "RunAsync" && call.Parent is not ExpressionStatementSyntax))
        {
            return null;
        }

        ExpressionSyntax awaited = AwaitExpression(Renamed(call, "RunAsync").WithoutTrivia());
        var bindsTighter = call.Parent is MemberAccessExpressionSyntax or ElementAccessExpressionSyntax or ConditionalAccessExpressionSyntax or InvocationExpressionSyntax or PostfixUnaryExpressionSyntax;
        return (call, (bindsTighter ? ParenthesizedExpression(awaited) : awaited).WithTriviaFrom(call));
    }
}
