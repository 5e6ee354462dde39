namespace Stm.Analyzers;

/// <summary>Ways around an operation tree.</summary>
internal static class Operations
{
    private const int StatementsBack = 8;

    public static IEnumerable<IOperation> Ancestors(this IOperation operation)
    {
        for (var parent = operation.Parent; parent is not null; parent = parent.Parent)
        {
            yield return parent;
        }
    }

    public static IOperation Root(this IOperation operation) => operation.Ancestors().LastOrDefault() ?? operation;

    /// <summary>The descendants in order, without those in the lambdas and local functions that <paramref name="enters"/> refuses.</summary>
    public static IEnumerable<IOperation> Walk(this IOperation code, Func<IOperation, bool> enters)
    {
        for (var pending = new Stack<IOperation>(code.ChildOperations.Reverse()); pending.Count > 0;)
        {
            var operation = pending.Pop();
            yield return operation;
            if (!NeverRuns(operation) && (Function.SymbolOf(operation) is null || enters(operation)))
            {
                foreach (var child in operation.ChildOperations.Reverse())
                {
                    pending.Push(child);
                }
            }
        }
    }

    public static bool NeverRuns(IOperation operation) => operation is INameOfOperation or IAttributeOperation;

    /// <summary>The conditions that decide whether an operation is reached, nearest first: those around it, and early exits just before it.</summary>
    public static IEnumerable<IOperation> Guards(this IOperation operation)
    {
        for (var part = operation; part.Parent is { } whole && Function.SymbolOf(whole) is null; part = whole)
        {
            if (whole is IConditionalOperation choice && choice.Condition != part)
            {
                yield return choice.Condition;
            }
            else if (whole is IBlockOperation { Operations: var statements })
            {
                for (var (i, seen) = (statements.IndexOf(part) - 1, 0); i >= 0 && seen < StatementsBack; i--, seen++)
                {
                    if (statements[i] is IConditionalOperation exit && Leaves(exit.WhenTrue))
                    {
                        yield return exit.Condition;
                    }
                }
            }
        }
    }

    /// <summary>The method that an operation invokes, or the property that it uses.</summary>
    public static ISymbol? Member(this IOperation operation) => (ISymbol?)(operation as IInvocationOperation)?.TargetMethod ?? (operation as IPropertyReferenceOperation)?.Property;

    /// <summary>A task with the conversions, <c>AsTask</c> and <c>ConfigureAwait</c> that are applied to it.</summary>
    public static IOperation WithTaskAdapters(this IOperation task) =>
        task.Parent is IConversionOperation or IInvocationOperation { TargetMethod.Name: "AsTask" or "ConfigureAwait" } ? task.Parent.WithTaskAdapters() : task;

    public static IOperation WithoutConversions(this IOperation operation) =>
        operation is IConversionOperation { OperatorMethod: null } conversion ? conversion.Operand.WithoutConversions() : operation;

    /// <summary>The call that a lambda or method group is passed to, and the parameter that takes it.</summary>
    public static (IMethodSymbol Method, IParameterSymbol Parameter)? Recipient(this IOperation function) =>
        function.Parent is IDelegateCreationOperation { Parent: var holder }
        && (holder is ICollectionExpressionOperation ? holder.Parent : holder) is IArgumentOperation { Parameter: { } parameter, Parent: IInvocationOperation call }
            ? (call.TargetMethod, parameter.OriginalDefinition)
            : null;

    /// <summary>What a call works on: its instance, or the first argument of a static or extension method.</summary>
    public static IOperation? Receiver(this IInvocationOperation call) => Call.Of(call)!.Receiver;

    /// <summary>An expression without its conversions, or the one before the <c>?.</c> that it stands for.</summary>
    public static IOperation Unwrapped(this IOperation value) => value.WithoutConversions() switch
    {
        IConditionalAccessInstanceOperation instance => instance.Ancestors().OfType<IConditionalAccessOperation>()
            .First(access => access.WhenNotNull.DescendantsAndSelf().Contains(instance)).Operation.Unwrapped(),
        var plain => plain,
    };

    /// <summary>The local or parameter that an operation names.</summary>
    public static ISymbol? Variable(this IOperation operation) => operation switch
    {
        ILocalReferenceOperation local => local.Local,
        IParameterReferenceOperation parameter => parameter.Parameter,
        _ => null,
    };

    /// <summary>Whether an operation is the target of an assignment, an increment or an <c>out</c> argument.</summary>
    public static bool IsWritten(this IOperation operation) => operation.Parent switch
    {
        IAssignmentOperation assignment => assignment.Target == operation,
        IIncrementOrDecrementOperation => true,
        IEventAssignmentOperation subscription => subscription.EventReference == operation,
        IArgumentOperation argument => argument.Parameter?.RefKind == RefKind.Out,
        ITupleOperation tuple => tuple.IsWritten(),
        _ => false,
    };

    public static bool IsRead(this IOperation operation) => !operation.IsWritten() || operation.Parent is ICompoundAssignmentOperation or ICoalesceAssignmentOperation or IIncrementOrDecrementOperation;

    private static bool Leaves(IOperation? statement) =>
        statement is IReturnOperation or IThrowOperation or IBranchOperation || (statement is IBlockOperation block && Leaves(block.Operations.LastOrDefault()));
}
