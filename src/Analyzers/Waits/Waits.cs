namespace Stm.Analyzers;

/// <summary>Searches for what makes a transaction wait.</summary>
internal sealed class Waits : Search
{
    /// <summary>Enqueue is left out: whether it can wait depends on the capacity.</summary>
    public static readonly MemberSet WaitingCalls = new(
        "Stm.TQueue: Dequeue Peek TryDequeueOrWait", "Stm.TPriorityQueue: Dequeue Peek", "Stm.TChan: Read Peek", "Stm.TMVar: Take Read Put Swap",
        "Stm.TMap: Get Take", "Stm.TSortedMap: Get Take Min Max", "Stm.TSemaphore: Wait", "Stm.TPromise: Wait", "Stm.TDelay: Wait");

    private static readonly MemberSet Retries = new($"{Symbols.Tx}: Check Retry*");
    private static readonly MemberSet BlockingRuns = new($"{Symbols.Atomic}: Run RunOrJoin");

    public static bool IsRetry(IOperation operation) => Retries.Contains(operation.Member());

    public static bool IsBlockingRun(IOperation operation) => BlockingRuns.Contains(operation.Member());

    /// <summary>The first wait in an operation, such as a lambda or a call of <c>Atomic.Run</c>, and in what it calls.</summary>
    public static Finding? In(IOperation code)
    {
        var search = Of<Waits>(code);
        return search.Steps(code).Prepend(code).SelectMany(step => search.At(step, null)).FirstOrDefault();
    }

    /// <summary>The branches that <c>OrElse</c> or <c>Choose</c> goes on to if this one retries.</summary>
    public static IEnumerable<IOperation> FallbacksOf(IOperation branch) =>
        branch.Recipient() is ({ Name: "OrElse" or "Choose" } method, _) && method.IsInLibrary()
            ? branch.Ancestors().OfType<IInvocationOperation>().First().Arguments
                .SelectMany(argument => argument.Value is ICollectionExpressionOperation list ? list.Elements : [argument.Value])
                .Where(other => other.Type?.TypeKind == TypeKind.Delegate && other.Syntax.SpanStart > branch.Syntax.SpanStart)
            : [];

    // A choice waits only if its last branch does. Code that first asks, as with IsEmpty, is taken to call Dequeue only when it need not wait.
    public override IEnumerable<IOperation> Steps(IOperation code)
    {
        var steps = code.Walk(inner => inner is IAnonymousFunctionOperation && CanHoldUp(inner))
            .Where(step => step is not IMethodReferenceOperation || CanHoldUp(step)).ToList();
        var asked = steps.OfType<IInvocationOperation>().Where(IsQuestion).Select(call => call.Instance?.Syntax.ToString()).ToImmutableHashSet();
        return steps.Where(step => !(step is IInvocationOperation call && WaitingCalls.Contains(call.TargetMethod) && asked.Contains(call.Instance?.Syntax.ToString())));
    }

    protected override IEnumerable<Finding> Inspect(IOperation operation, Function? function) =>
        Call.AllOf(operation).FirstOrDefault()?.Method is { } method && (Retries.Contains(method) || WaitingCalls.Contains(method))
            ? [new(Rules.BlockingRun, operation, method.ShortName())]
            : [];

    protected override bool Follows(Call call, Function callee, Function? caller) => !callee.Symbol.IsAsync;

    private static bool CanHoldUp(IOperation function) =>
        function.Recipient() is var (method, _) && (BlockingRuns.Contains(method) || Call.IsMadeAtOnce(function) || method.IsMemberOf(Symbols.Tx))
        && method.Name != "OnCommit" && !FallbacksOf(function).Any();

    private static bool IsQuestion(IInvocationOperation call) =>
        call.TargetMethod.IsInLibrary() && !WaitingCalls.Contains(call.TargetMethod)
        && (call.TargetMethod.Name == "Count" || call.Type?.SpecialType == SpecialType.System_Boolean);
}
