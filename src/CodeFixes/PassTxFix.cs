namespace Stm.CodeFixes;

/// <summary>Turns <c>variable.Value</c> into <c>variable.Read(tx)</c>, or <c>Current</c> where there is no <c>tx</c>, and gives a <c>SnapVar</c> call its <c>tx</c>.</summary>
[ExportCodeFixProvider(LanguageNames.CSharp)]
public sealed class PassTxFix() : RuleFix("Go through the transaction", Rules.SnapshotBypass, Rules.ValueBypass)
{
    private protected override (SyntaxNode Old, SyntaxNode Replacement)? Plan(SyntaxNode flagged, SemanticModel model) =>
        TxAt(flagged, model) is { } tx ? (WithTx(flagged, tx) is { } replacement ? (flagged, replacement.WithTriviaFrom(flagged)) : null)
        : flagged is MemberAccessExpressionSyntax access ? (access.Name, IdentifierName("Current").WithTriviaFrom(access.Name))
        : null;

    private static InvocationExpressionSyntax? WithTx(SyntaxNode flagged, IdentifierNameSyntax tx) => flagged switch
    {
        MemberAccessExpressionSyntax access => Call(access.WithName(IdentifierName("Read")), tx),
        MemberBindingExpressionSyntax binding => Call(binding.WithName(IdentifierName("Read")), tx),
        InvocationExpressionSyntax { ArgumentList: var list } call => call.WithArgumentList(list.WithArguments(list.Arguments.Insert(0, Argument(tx)))),
        _ => null,
    };
}
