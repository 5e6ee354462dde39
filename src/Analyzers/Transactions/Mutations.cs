using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace Stm.Analyzers;

/// <summary>Finds changes that a transaction cannot undo: to outside state (STM003), and to a variable's object (STM007).</summary>
internal static class Mutations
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

    public static Finding? Find(IOperation operation, Transaction transaction)
    {
        var (changed, owner) = operation switch
        {
            _ when Call.Of(operation) is { } call => Mutated(call) is { } receiver && !MayBeView(receiver) ? (receiver, transaction.OwnerOfObject(receiver)) : default,
            IPropertyReferenceOperation { Property.IsIndexer: true, Instance: { } collection } when MayBeView(collection) => default,

            // A method that fills a cache on first use leaves the same behind however often it runs.
            { Parent: ICoalesceAssignmentOperation } when transaction.IsCallee => default,
            _ => operation.IsWritten() || IsWrittenByReference(operation) ? (operation, transaction.OwnerOfStorage(operation)) : default((IOperation?, Owner)),
        };
        return owner >= Owner.Outside ? new(Rules.OutsideState, operation, changed!.Syntax.ToString(), owner) : null;
    }

    // AsDictionary, AsSet and AsList give transactional collections behind these interfaces, so one counts as plain only if it was declared with `new`.
    private static bool MayBeView(IOperation collection) =>
        collection.Type is { } type && (type.IsInLibrary() || type is { TypeKind: TypeKind.Interface, Name: "IDictionary" or "ISet" or "IList" or "ICollection" })
        && (type.IsInLibrary() || (collection.Variable() ?? (collection as IMemberReferenceOperation)?.Member)?.DeclaringSyntaxReferences.Any(IsDeclaredWithNew) != true);

    private static bool IsDeclaredWithNew(SyntaxReference declaration) =>
        declaration.GetSyntax().ChildNodes().OfType<EqualsValueClauseSyntax>().Any(first => first.Value is BaseObjectCreationExpressionSyntax or CollectionExpressionSyntax);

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
