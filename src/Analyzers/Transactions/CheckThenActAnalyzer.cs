namespace Stm.Analyzers;

/// <summary>Finds a transaction that writes a variable on the strength of what was read from it before the transaction began (STM011).</summary>
[DiagnosticAnalyzer(LanguageNames.CSharp)]
public sealed class CheckThenActAnalyzer() : RuleAnalyzer([Rules.CheckThenAct], [OperationKind.Invocation])
{
    private static readonly MemberSet Runs = new($"{Symbols.Atomic}: Run* TryRun");

    private protected override IEnumerable<Diagnostic> Check(IOperation operation, ISymbol member)
    {
        if (!Runs.Contains(operation.Member()) || Transaction.Around(operation, member) is not null || operation.Ancestors().Any(ancestor => ancestor is ILockOperation))
        {
            return [];
        }

        // A transaction that decides anything for itself is taken to check again, which is the right way to use an earlier look.
        var inside = Accesses.In(operation).ToList();
        if (inside.Any(found => found.Access == Access.Decision))
        {
            return [];
        }

        var checks = operation.Guards().Where(guard => !OnlySetsAFlag(guard, inside)).SelectMany(ReadsIn).ToImmutableHashSet();
        return inside
            .Where(found => found.Access.IsWrite && (checks.Contains(found.Access.Variable) || IsLostUpdate(found, operation, inside)))
            .Select(found => Diagnostic.Create(Rules.CheckThenAct, operation.Syntax.GetLocation(), found.Access.Variable))
            .Take(1);
    }

    private static IEnumerable<string> ReadsIn(IOperation value) =>
        from source in Origins(value).Prepend(value)
        from found in Accesses.In(source)
        where found.Access.IsRead
        select found.Access.Variable;

    private static IEnumerable<IOperation> Origins(IOperation value) =>
        value.DescendantsAndSelf().OfType<ILocalReferenceOperation>().Select(use => Locals.Around(use).ValueOf(use)).OfType<IOperation>();

    // The new value is computed from an earlier read, as in Write(tx, seen + 1). Writing back just what was read is a restore.
    private static bool IsLostUpdate((Access Access, IOperation Step) write, IOperation run, List<(Access Access, IOperation Step)> inside) =>
        Accesses.ValueWritten(write.Step) is { } value and not ILocalReferenceOperation
        && !inside.Any(found => found.Access.IsRead && found.Access.Variable == write.Access.Variable)
        && Origins(value).Where(origin => !run.Syntax.Span.Contains(origin.Syntax.Span)).SelectMany(ReadsIn).Contains(write.Access.Variable);

    // As in `if (!dirty.Value) Atomic.Run(tx => dirty.Write(tx, true));`, where doing it twice is the same as doing it once.
    private static bool OnlySetsAFlag(IOperation guard, List<(Access Access, IOperation Step)> inside) =>
        guard.Parent is IConditionalOperation { WhenTrue: IExpressionStatementOperation or IBlockOperation { Operations.Length: 1 } }
        && inside.All(found => Accesses.ValueWritten(found.Step) is { ConstantValue.HasValue: true });
}
