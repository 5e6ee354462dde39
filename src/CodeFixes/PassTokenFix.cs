namespace Stm.CodeFixes;

/// <summary>Gives a call the token of the timeout around it, first making the body take one if it does not.</summary>
[ExportCodeFixProvider(LanguageNames.CSharp)]
public sealed class PassTokenFix() : RuleFix("Pass the timeout's token", Rules.MissingToken)
{
    private protected override (SyntaxNode Old, SyntaxNode Replacement)? Plan(SyntaxNode flagged, SemanticModel model)
    {
        if (flagged is not InvocationExpressionSyntax call || model.GetOperation(call) is not IInvocationOperation invocation
            || TimedWork.UnusedTokenParameter(invocation) is not { } parameter
            || invocation.Ancestors().OfType<IAnonymousFunctionOperation>().FirstOrDefault(TimedWork.IsBody) is not { } body)
        {
            return null;
        }

        var name = body.Symbol.Parameters.FirstOrDefault()?.Name ?? UnusedName("token", call);
        var isNext = invocation.Arguments.All(argument => argument.ArgumentKind == ArgumentKind.Explicit || argument.Parameter!.Ordinal >= parameter.Ordinal);
        var passing = call.AddArgumentListArguments(Argument(isNext ? null : NameColon(parameter.Name), default, NameOf(name)));
        return body.Syntax is ParenthesizedLambdaExpressionSyntax { ParameterList.Parameters.Count: 0 } plain
            ? (plain, SimpleLambdaExpression(plain.Modifiers, Parameter(Identifier(name)), null, null)
                .WithArrowToken(plain.ArrowToken).WithBody(plain.ReplaceNode(call, passing).Body).WithTriviaFrom(plain))
            : (call, passing);
    }
}
