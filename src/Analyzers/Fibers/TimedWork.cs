namespace Stm.Analyzers;

/// <summary>Searches the work under a timeout for waits that were given no token, and for tasks that are left running.</summary>
internal sealed class TimedWork : Search
{
    // A wait that ends only by the token that its function was given. It is a mistake if a caller leaves that token out.
    private static readonly object NeedsToken = new();

    private static readonly MemberSet Starters = new("System.Threading.Tasks.Task: Run", "System.Threading.Tasks.TaskFactory: StartNew");

    /// <summary>Whether a lambda or method group is what a timeout runs.</summary>
    public static bool IsBody(IOperation function) => function.Recipient() is ({ Name: "TimeoutAsync" } method, _) && method.IsMemberOf(Symbols.Fiber);

    /// <summary>The parameter for a token that a call could have used and did not: an optional one, or that of an overload.</summary>
    public static IParameterSymbol? UnusedTokenParameter(IInvocationOperation call) =>
        call.Arguments.FirstOrDefault(argument => IsToken(argument.Parameter?.Type)) is { } token
            ? (token.ArgumentKind == ArgumentKind.DefaultValue ? token.Parameter : null)
            : TokenOfOverload(call.TargetMethod.OriginalDefinition);

    // Cleanup is meant to outlast the timeout, and code that suppresses the flow has taken its tasks out of the fiber.
    public override IEnumerable<IOperation> Steps(IOperation code) => code.Descendants().Any(operation => operation.Member() is { Name: "SuppressFlow" })
        ? []
        : code.Walk(RunsUnderTheTimeout).Where(step => !IsBody(step) && !step.Ancestors().TakeWhile(part => part != code).Any(part => (part.Parent as ITryOperation)?.Finally == part));

    protected override IEnumerable<Finding> Inspect(IOperation operation, Function? function)
    {
        // A method group that fits both forms of TimeoutAsync, such as semaphore.WaitAsync, binds to the one without a token.
        if (operation is IMethodReferenceOperation { Method: var body } && IsBody(operation) && !body.IsInLibrary() && TokenOfOverload(body.OriginalDefinition) is not null)
        {
            return [new(Rules.MissingToken, operation, body.ShortName())];
        }

        if (operation is not IInvocationOperation { TargetMethod: var method } call || method.IsInLibrary() || !call.Type.IsTask())
        {
            return [];
        }

        var isOwn = Sources.Of(call).Find(method) is not null;
        object? kind = IsLeftRunning(call) ? (isOwn || Starters.Contains(method) ? Rules.StrayTask : null)
            : isOwn || !IsAwaited(call) || Starters.Contains(method) || MayBeOurQueue(call) ? null
            : UnusedTokenParameter(call) is not null ? Rules.MissingToken
            : PassesOwnToken(call) ? NeedsToken
            : null;
        return kind is null ? [] : [new(kind, call, method.ShortName())];
    }

    protected override Finding? Carry(Finding finding, Call call, Function? caller) => call.Operation switch
    {
        _ when finding.Kind == Rules.StrayTask => finding,
        IInvocationOperation invocation when !IsAwaited(invocation) => null,
        _ when finding.Kind != NeedsToken => finding,
        IInvocationOperation invocation when UnusedTokenParameter(invocation) is not null => finding.As(Rules.MissingToken),
        IInvocationOperation invocation when PassesOwnToken(invocation) => finding,
        _ => null,
    };

    // A timeout inside this one is checked where it is written, and a forked fiber is not under it.
    private static bool RunsUnderTheTimeout(IOperation inner) =>
        inner.Recipient() is (var method, { Name: "body" or "use" or "first" or "second" or "operation" })
        && method.ContainingAssembly?.Name == "Stm.Exceptions" && !method.IsMemberOf("Stm.Exceptions.Masking")
        && method.Name != "TimeoutAsync" && !method.Name.StartsWith("Fork", StringComparison.Ordinal);

    private static IParameterSymbol? TokenOfOverload(IMethodSymbol own) => own.ContainingType.GetMembers(own.Name).OfType<IMethodSymbol>()
        .Where(other => other.Arity == own.Arity && other.Parameters.Length == own.Parameters.Length + 1 && IsToken(other.Parameters.Last().Type))
        .FirstOrDefault(other => own.Parameters.All(parameter => parameter.Type.ToDisplayString() == other.Parameters[parameter.Ordinal].Type.ToDisplayString()))
        ?.Parameters.Last();

    private static bool IsToken(ITypeSymbol? type) => type.IsNamed("System.Threading.CancellationToken");

    private static bool IsAwaited(IOperation task) => task.WithTaskAdapters().Parent is IAwaitOperation or IReturnOperation;

    private static bool PassesOwnToken(IInvocationOperation call) =>
        call.Arguments.Any(argument => argument.Value is IParameterReferenceOperation given && IsToken(given.Type));

    private static bool IsLeftRunning(IOperation task) => task.WithTaskAdapters().Parent switch
    {
        IExpressionStatementOperation => true,
        IAssignmentOperation { Parent: IExpressionStatementOperation, Target: IDiscardOperation } => true,
        IAssignmentOperation { Parent: IExpressionStatementOperation, Target: IMemberReferenceOperation kept } =>
            !task.Root().Descendants().OfType<IMemberReferenceOperation>().Any(use =>
                use.Member.Is(kept.Member) && use.Ancestors().Any(part => part is IAwaitOperation || (part is IReturnOperation { ReturnedValue: var value } && value?.Type.IsTask() == true))),
        _ => false,
    };

    // The reader and writer of a TQueue wait at safe points, with or without a token, and only a Channel's are known not to be those.
    private static bool MayBeOurQueue(IInvocationOperation call) =>
        call.TargetMethod.Namespace() == "System.Threading.Channels"
        && !(call.Instance is IPropertyReferenceOperation { Property: var end } && end.IsMemberOf("System.Threading.Channels.Channel"));
}
