using Microsoft.CodeAnalysis.Simplification;

namespace Stm.CodeFixes;

/// <summary>Replaces a nested <c>Atomic.Run(body)</c> or <c>Atomic.Read(query)</c> by its body, on the outer transaction.</summary>
[ExportCodeFixProvider(LanguageNames.CSharp)]
public sealed class InlineAtomicFix() : RuleFix("Run it in the outer transaction", Rules.NestedAtomic)
{
    private protected override (SyntaxNode Old, SyntaxNode Replacement)? Plan(SyntaxNode flagged, SemanticModel model)
    {
        if (flagged is not InvocationExpressionSyntax { ArgumentList.Arguments: { Count: 1 } arguments } call
            || model.GetSymbolInfo(call).Symbol is not { Name: "Run" or "Read" }
            || TxAt(call, model) is not { } tx)
        {
            return null;
        }

        if (arguments[0].Expression is not AnonymousFunctionExpressionSyntax lambda)
        {
            return (call, Call(arguments[0].Expression, tx).WithTriviaFrom(call));
        }

        var inner = ((IMethodSymbol)model.GetSymbolInfo(lambda).Symbol!).TxParameter();
        var body = lambda.Body.ReplaceNodes(
            lambda.Body.DescendantNodes().OfType<IdentifierNameSyntax>().Where(name => model.GetSymbolInfo(name).Symbol.Is(inner)),
            (name, _) => tx.WithTriviaFrom(name));

        return body switch
        {
            InvocationExpressionSyntax => (call, body.WithTriviaFrom(call)),
            ExpressionSyntax value => (call, ParenthesizedExpression(value).WithTriviaFrom(call).WithAdditionalAnnotations(Simplifier.Annotation)),

            // A return would leave the outer body too.
            BlockSyntax block when call.Parent is ExpressionStatementSyntax statement && !block.DescendantNodes().OfType<ReturnStatementSyntax>().Any() =>
                (statement, block.WithTriviaFrom(statement)),
            _ => null,
        };
    }
}
