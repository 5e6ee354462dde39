namespace Stm.Analyzers;

/// <summary>Finds changes that a transaction cannot undo: to outside state (STM003), and to a variable's object (STM007).</summary>
[DiagnosticAnalyzer(LanguageNames.CSharp)]
public sealed class MutationAnalyzer() : TransactionAnalyzer(
    [Rules.OutsideState, Rules.SharedObject],
    [
        OperationKind.Invocation, OperationKind.MethodReference, OperationKind.LocalReference, OperationKind.ParameterReference,
        OperationKind.FieldReference, OperationKind.PropertyReference, OperationKind.EventReference, OperationKind.ArrayElementReference,
        OperationKind.ImplicitIndexerReference, OperationKind.InlineArrayAccess,
    ])
{
    private static readonly ImmutableHashSet<string> CollectionVerbs =
    [
        "Add", "AddAfter", "AddBefore", "AddFirst", "AddLast", "AddOrUpdate", "AddRange", "Clear", "Dequeue", "Enqueue", "ExceptWith",
        "Insert", "InsertRange", "IntersectWith", "Pop", "Push", "Remove", "RemoveAll", "RemoveAt", "RemoveFirst", "RemoveLast",
        "RemoveRange", "RemoveWhere", "Sort", "SymmetricExceptWith", "TryAdd", "TryDequeue", "TryPop", "TryRemove",
        "TryTake", "TryUpdate", "UnionWith",
    ];

    private static readonly MemberSet OtherMutators = new(
        "System.Array: Clear Fill Reverse Sort",
        "System.Collections.Generic.List: Reverse",
        "System.Diagnostics.Metrics.Instrument: Add Record",
        "System.MemoryExtensions: Reverse Sort",
        "System.Text.StringBuilder: Append* Clear Insert Remove Replace",
        "System.Threading.CancellationTokenSource: Cancel*",
        "System.Threading.Channels.ChannelReader: TryRead ReadAsync",
        "System.Threading.Channels.ChannelWriter: TryWrite WriteAsync TryComplete Complete",
        "System.Threading.CountdownEvent: Signal AddCount",
        "System.Threading.EventWaitHandle: Set Reset",
        "System.Threading.ManualResetEventSlim: Set Reset",
        "System.Threading.SemaphoreSlim: Release",
        "System.Threading.Tasks.TaskCompletionSource: Set* TrySet*",
        $"{Symbols.MVar}: TryPut TryTake");

    private static readonly MemberSet WritersByReference = new(
        "System.Array: Resize",
        "System.Threading.Interlocked: Add And CompareExchange Decrement Exchange Increment Or",
        "System.Threading.Volatile: Write");

    private protected override Diagnostic? Check(IOperation operation, Transaction transaction)
    {
        if (Call.Of(operation) is { } call)
        {
            return Mutated(call) is { } receiver ? Judge(transaction.OwnerOfObject(receiver), operation, receiver, transaction) : null;
        }

        return operation.IsWritten() || IsWrittenByReference(operation)
            ? Judge(transaction.OwnerOfStorage(operation), operation, operation, transaction)
            : null;
    }

    private static Diagnostic? Judge(Owner owner, IOperation change, IOperation changed, Transaction transaction) => owner switch
    {
        Owner.Outside when !transaction.RunsOnce => Warning(Rules.OutsideState, change, changed.Syntax.ToString()),
        Owner.Variable => Warning(Rules.SharedObject, change, changed.Syntax.ToString()),
        _ => null,
    };

    private static bool IsWrittenByReference(IOperation operation) =>
        operation.Parent is IArgumentOperation { Parameter: { RefKind: RefKind.Ref } parameter } && WritersByReference.Contains(parameter.ContainingSymbol);

    private static IOperation? Mutated(Call call) => IsCollectionMutator(call.Method) || OtherMutators.Contains(call.Method) ? call.Receiver : null;

    private static bool IsCollectionMutator(IMethodSymbol method) => CollectionVerbs.Contains(method.Name) && method.Namespace() switch
    {
        "System.Collections" or "System.Collections.Generic" or "System.Collections.Concurrent" or "System.Collections.ObjectModel" => true,
        "System.Collections.Immutable" => method.ContainingType.Name == "Builder",
        _ => false,
    };
}
