namespace Stm.Analyzers;

/// <summary>Finds the calls after which none of the user's code runs before the engine looks at whether the transaction retried.</summary>
internal static class LastCalls
{
    // RunOrJoin is left out: when it joins, its result goes straight back to the caller.
    private static readonly MemberSet Runs = new($"{Symbols.Atomic}: Run RunAsync TryRun");
    private static readonly MemberSet Choices = new($"{Symbols.Tx}: OrElse Choose");

    /// <summary>Whether the value of an expression is dropped, or returned as it is, by a body or a branch that then ends.</summary>
    public static bool IsLast(IOperation value) => value.Parent switch
    {
        IReturnOperation exit => ReturnsToEngine(exit),
        IExpressionStatementOperation statement => NothingFollows(statement),
        IConditionalOperation choice => choice.Condition != value && IsLast(choice),
        ICoalesceOperation coalesce => coalesce.WhenNull == value && IsLast(coalesce),
        ISwitchExpressionArmOperation arm => arm.Value == value && IsLast(arm.Parent!),
        _ => false,
    };

    private static bool NothingFollows(IOperation statement) => statement.Parent switch
    {
        IBlockOperation { Operations: var statements } when statements.Last() != statement =>
            statements[statements.IndexOf(statement) + 1] is IReturnOperation exit && IsAtHand(exit.ReturnedValue) && ReturnsToEngine(exit),
        IBlockOperation block => !Disposes(block) && NothingFollows(block),
        IConditionalOperation choice => NothingFollows(choice),
        _ => false,
    };

    private static bool IsAtHand(IOperation? value) =>
        value is null or { ConstantValue.HasValue: true } or ILocalReferenceOperation { Local.IsRef: false };

    // Any other statement around a return may have a finally block, written or implied.
    private static bool ReturnsToEngine(IReturnOperation exit) =>
        exit.Ancestors().FirstOrDefault(outer => outer is not (IBlockOperation or IConditionalOperation) || Disposes(outer)) is IAnonymousFunctionOperation lambda
        && IsCalledByEngine(lambda);

    // A label may stand before a using declaration.
    private static bool Disposes(IOperation block) => block.ChildOperations.Any(statement => statement is IUsingDeclarationOperation or ILabeledOperation);

    // The last branch of a choice gives its result to the code that made the choice.
    private static bool IsCalledByEngine(IAnonymousFunctionOperation lambda)
    {
        if (lambda.Recipient() is not var (method, parameter) || !method.IsInLibrary())
        {
            return false;
        }

        var hasFallback = parameter.Name == "first"
            || (lambda.Parent!.Parent is ICollectionExpressionOperation list && list.Elements.Last() is IDelegateCreationOperation last && last != lambda.Parent);
        return Runs.Contains(method)
            ? parameter.Name == "body"
            : Choices.Contains(method) && parameter.Name != "state" && (hasFallback || IsLast(lambda.Ancestors().OfType<IInvocationOperation>().First()));
    }
}
