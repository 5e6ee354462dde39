namespace Stm.Analyzers;

/// <summary>Finds a safe point in code that must run to its end: cleanup, and initialization that happens once (STM015).</summary>
[DiagnosticAnalyzer(LanguageNames.CSharp)]
public sealed class CleanupAnalyzer() : RuleAnalyzer(
    [Rules.InterruptedCleanup], [OperationKind.Invocation, OperationKind.MethodReference, OperationKind.PropertyReference, OperationKind.ObjectCreation])
{
    private const string Skips = "skips the rest of this cleanup. Use Atomic.RunOrJoin for a transaction that does not wait, or put the call in Masking.UninterruptibleMask.";
    private const string Poisons = "is kept as the result of this initializer, for every later caller. Use Atomic.RunOrJoin for a transaction that does not wait, or do the work elsewhere.";

    private protected override IEnumerable<Diagnostic> Check(IOperation operation, ISymbol member)
    {
        if (Harm(operation, member) is not { } harm || operation.Ancestors().Any(Operations.NeverRuns))
        {
            return [];
        }

        var search = Search.Of<SafePoints>(operation);
        var findings = operation is IMethodReferenceOperation factory && IsLazyFactory(factory)
            ? search.Behind(new(factory, factory.Method, factory.Instance, []), null)
            : search.At(operation, null);
        return findings.Take(1).Where(_ => Sources.Of(operation).UsesFibers && Transaction.Around(operation, member) is null)
            .Select(finding => finding.Warning(Rules.InterruptedCleanup, operation, harm));
    }

    private static string? Harm(IOperation operation, ISymbol member)
    {
        var inFinally = false;
        for (var part = operation; part is not null; part = part.Parent)
        {
            inFinally |= part.Parent is ITryOperation attempt && attempt.Finally == part;
            if (part is IAnonymousFunctionOperation or IMethodReferenceOperation && IsLazyFactory(part))
            {
                return Poisons;
            }

            if (Function.SymbolOf(part) is not null && (part is ILocalFunctionOperation || !Call.IsMadeAtOnce(part)))
            {
                return inFinally && !IsMasked(part) ? Skips : null;
            }
        }

        return member switch
        {
            IMethodSymbol { MethodKind: MethodKind.StaticConstructor } or (IFieldSymbol or IPropertySymbol) and { IsStatic: true } => Poisons,
            IMethodSymbol { IsStatic: false } method when method.Name.Split('.').Last() is "Dispose" or "DisposeAsync" or "DisposeAsyncCore" => Skips,
            _ => inFinally && Function.Around(operation, member) is { IsEntryPoint: false } ? Skips : null,
        };
    }

    // With PublicationOnly, an exception is not kept.
    private static bool IsLazyFactory(IOperation function) =>
        function.Parent is IDelegateCreationOperation { Parent: IArgumentOperation { Parameter.Name: "valueFactory", Parent: IObjectCreationOperation creation } }
        && creation.Type.IsNamed("System.Lazy")
        && !creation.Arguments.Any(argument => argument.Value is IFieldReferenceOperation { Field.Name: "PublicationOnly" });

    // The innermost block that sets the masking state decides.
    private static bool IsMasked(IOperation function) => function.Ancestors().Prepend(function).Select(part => part.Recipient() switch
    {
        (var method, _) when !method.IsInLibrary() => (bool?)null,
        ({ ContainingType.Name: "Masking" } method, _) => !method.Name.StartsWith("Interruptible", StringComparison.Ordinal),
        ({ ContainingType.Name: "Restore" }, _) => false,
        (_, { Name: "acquire" or "release" or "finalizer" or "cleanup" or "handler" }) => true,
        _ => null,
    }).FirstOrDefault(masked => masked is not null) == true;
}
