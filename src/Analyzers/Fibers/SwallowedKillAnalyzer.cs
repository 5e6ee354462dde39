using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace Stm.Analyzers;

/// <summary>Finds a catch-all in a fiber's body that would swallow the exception that kills it (STM009).</summary>
[DiagnosticAnalyzer(LanguageNames.CSharp)]
public sealed class SwallowedKillAnalyzer() : RuleAnalyzer([Rules.SwallowedKill], [OperationKind.CatchClause])
{
    private static readonly MemberSet Starters = new(
        $"{Symbols.Fiber}: Fork* Run* TimeoutAsync RaceAsync ConcurrentlyAsync MapConcurrentlyAsync WithFiberAsync FirstSuccessAsync",
        "Stm.Exceptions.FiberScope: Fork RunAsync");

    private static readonly MemberSet Rethrowers = new("System.Runtime.ExceptionServices.ExceptionDispatchInfo: Capture Throw");

    private protected override IEnumerable<Diagnostic> Check(IOperation operation, ISymbol member) =>
        operation is ICatchClauseOperation { Filter: null, Parent: ITryOperation attempt, Syntax: CatchClauseSyntax syntax } clause
        && clause.ExceptionType.FullName() is "System.Exception" or "System.Object"
        && !attempt.Catches.Any(HandlesKills)
        && !clause.Handler.Descendants().Any(Rethrows)
        && attempt.Body.Walk(_ => false).Any(MayBeSafePoint)
        && Function.Around(clause, member) is { } function && IsFiberBody(function)
            ? [Diagnostic.Create(Rules.SwallowedKill, syntax.CatchKeyword.GetLocation())]
            : [];

    private static bool HandlesKills(ICatchClauseOperation clause) =>
        clause.ExceptionType.FullName() is "System.OperationCanceledException" or "Stm.Exceptions.AsyncException" or "Stm.Exceptions.ThreadKilledException";

    private static bool Rethrows(IOperation operation) =>
        operation is IThrowOperation || (operation is IInvocationOperation call && Rethrowers.Contains(call.TargetMethod));

    private static bool MayBeSafePoint(IOperation operation) =>
        operation is IAwaitOperation or IForEachLoopOperation { IsAsynchronous: true }
        || (operation is IInvocationOperation call && call.TargetMethod.IsInLibrary());

    private static bool IsFiberBody(Function function) => function.Node is IAnonymousFunctionOperation
        ? IsStarted(function.Node) || (IsInterruptibleBlock(function.Node) && function.Outer is { } outer && IsFiberBody(outer))
        : UsesInFile(function).Any(IsStartedByName);

    // ForkFinally's second function runs when the fiber is over, and WithFiberAsync's in the caller.
    private static bool IsStarted(IOperation function) =>
        function.Recipient() is var (method, parameter) && Starters.Contains(method)
        && (parameter.Ordinal == 0 || !(method.Name.StartsWith("Fork", StringComparison.Ordinal) || method.Name == "WithFiberAsync"));

    private static bool IsInterruptibleBlock(IOperation lambda) =>
        lambda.Recipient() is (var method, { Name: "body" or "use" })
        && method.IsInLibrary() && !method.IsMemberOf(Symbols.Atomic) && !method.Name.StartsWith("Uninterruptible", StringComparison.Ordinal);

    // Either Fork(WorkAsync) or Fork(() => WorkAsync(argument)).
    private static bool IsStartedByName(IOperation use) =>
        use is IMethodReferenceOperation ? IsStarted(use) : Function.NodeAround(use) is { } lambda && IsStarted(lambda);

    // Other files have other semantic models, which are too dear to ask for on every keystroke.
    private static IEnumerable<IOperation> UsesInFile(Function function) =>
        from name in function.Node.Syntax.SyntaxTree.GetRoot().DescendantNodes().OfType<SimpleNameSyntax>()
        where name.Identifier.ValueText == function.Symbol.Name
        let model = function.Node.SemanticModel!
        where function.Symbol.Is(model.GetSymbolInfo(name).Symbol?.OriginalDefinition)
        let expression = name.Parent is MemberAccessExpressionSyntax access ? access : (SyntaxNode)name
        let use = model.GetOperation(expression.Parent is InvocationExpressionSyntax call ? call : expression)
        where use is not null
        select use;
}
