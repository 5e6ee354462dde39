namespace Stm.CodeFixes;

/// <summary>Defers a statement to <c>tx.OnCommit</c>, first saving the arguments that would be gone or different by then.</summary>
[ExportCodeFixProvider(LanguageNames.CSharp)]
public sealed class OnCommitFix() : RuleFix("Move it into tx.OnCommit", Rules.InputOutput, Rules.OutsideState)
{
    private protected override (SyntaxNode Old, SyntaxNode Replacement)? Plan(SyntaxNode flagged, SemanticModel model)
    {
        if (Effect(flagged, model) is not { } effect || TxAt(effect, model) is not { } tx)
        {
            return null;
        }

        var saved = new List<StatementSyntax>();
        var uses = PerishableUses(effect, model);
        var perishable = Inputs(effect).Where(input => uses.Any(input.Contains)).ToList();
        var deferred = effect.ReplaceNodes(perishable, (input, _) =>
        {
            var name = UnusedName(perishable.Count == 1 ? "value" : $"value{perishable.IndexOf(input) + 1}", effect);
            saved.Add(ParseStatement($"var {name} = {input};").WithTrailingTrivia(ElasticCarriageReturnLineFeed));
            return IdentifierName(name).WithTriviaFrom(input);
        });
        var hook = Call(ParseExpression($"{tx}.OnCommit"), ParenthesizedLambdaExpression(deferred.WithoutTrivia()));

        return effect.Parent switch
        {
            _ when !uses.All(use => perishable.Any(input => input.Contains(use))) => null,
            _ when saved.Count == 0 => (effect, hook.WithTriviaFrom(effect)),
            ExpressionStatementSyntax { Parent: BlockSyntax block } statement => (block, block.ReplaceNode(statement, After(saved, statement, hook))),
            LambdaExpressionSyntax lambda => (lambda, lambda.WithBody(Block(saved).AddStatements(ExpressionStatement(hook)))),
            _ => null,
        };
    }

    private static IEnumerable<StatementSyntax> After(List<StatementSyntax> saved, ExpressionStatementSyntax statement, ExpressionSyntax hook) =>
        [saved[0].WithLeadingTrivia(statement.GetLeadingTrivia()), .. saved.Skip(1), statement.WithExpression(hook)];

    // Only what stands as a statement can wait, since nothing uses its result. A plain assignment is more often a result to return.
    private static ExpressionSyntax? Effect(SyntaxNode flagged, SemanticModel model)
    {
        var effect = model.GetOperation(flagged) switch
        {
            IInvocationOperation { Parent: IConditionalAccessOperation access } => access,
            IInvocationOperation call => call,
            { Parent: IArgumentOperation { Parameter.RefKind: RefKind.Ref, Parent: var call } } => call,
            { Parent: IIncrementOrDecrementOperation or ICompoundAssignmentOperation } target => target.Parent,
            _ => null,
        };
        return effect?.Parent is IExpressionStatementOperation && !effect.Descendants().Any(part => part is IArgumentOperation { Parameter.RefKind: RefKind.Out })
            ? effect.Syntax as ExpressionSyntax
            : null;
    }

    private static IEnumerable<ExpressionSyntax> Inputs(ExpressionSyntax effect) => effect switch
    {
        InvocationExpressionSyntax call => call.ArgumentList.Arguments.Where(argument => argument.RefKindKeyword == default).Select(argument => argument.Expression),
        ConditionalAccessExpressionSyntax access => Inputs(access.WhenNotNull),
        AssignmentExpressionSyntax assignment => [assignment.Right],
        _ => [],
    };

    // The uses of the Tx, and of those variables of the transaction that may have changed by the time the hook runs.
    private static List<SyntaxNode> PerishableUses(ExpressionSyntax effect, SemanticModel model)
    {
        var operation = model.GetOperation(effect)!;
        var function = (IMethodSymbol)model.GetEnclosingSymbol(effect.SpanStart)!;
        return
        [
            .. from use in operation.Descendants()
               where use.Variable() is { } variable && (use.Type.IsTx() || (variable.IsDeclaredIn(function) && Locals.Around(operation).IsReassigned(variable)))
               select use.Syntax,
        ];
    }
}
