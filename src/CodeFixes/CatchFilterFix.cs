namespace Stm.CodeFixes;

/// <summary>Gives a catch-all a filter that lets cancellation, and so a kill, pass.</summary>
[ExportCodeFixProvider(LanguageNames.CSharp)]
public sealed class CatchFilterFix() : RuleFix("Let cancellation pass", Rules.SwallowedKill)
{
    private protected override (SyntaxNode Old, SyntaxNode Replacement)? Plan(SyntaxNode flagged, SemanticModel model)
    {
        if (flagged is not CatchClauseSyntax clause)
        {
            return null;
        }

        string TypeName(string name) => model.Compilation.GetTypeByMetadataName(name)?.ToMinimalDisplayString(model, clause.SpanStart) ?? name;

        var type = clause.Declaration?.Type.ToString() ?? TypeName("System.Exception");
        var variable = clause.Declaration?.Identifier.Text is { Length: > 0 } declared ? declared : UnusedName("e", clause);
        var header = $"catch ({type} {variable}) when ({variable} is not {TypeName("System.OperationCanceledException")})";
        var parsed = ((TryStatementSyntax)ParseStatement($"try {{ }} {header} {{ }}")).Catches[0];
        var beforeBlock = clause.Block.GetFirstToken().GetPreviousToken().TrailingTrivia;
        return (clause, parsed.WithFilter(parsed.Filter!.WithTrailingTrivia(beforeBlock)).WithBlock(clause.Block).WithLeadingTrivia(clause.GetLeadingTrivia()));
    }
}
