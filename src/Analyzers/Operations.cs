namespace Stm.Analyzers;

/// <summary>Ways around an operation tree.</summary>
internal static class Operations
{
    public static IEnumerable<IOperation> Ancestors(this IOperation operation)
    {
        for (var parent = operation.Parent; parent is not null; parent = parent.Parent)
        {
            yield return parent;
        }
    }

    public static IOperation Root(this IOperation operation) => operation.Ancestors().LastOrDefault() ?? operation;

    /// <summary>The descendants that run with the operation, which leaves out those in lambdas and local functions.</summary>
    public static IEnumerable<IOperation> OwnDescendants(this IOperation operation)
    {
        var function = Function.NodeAround(operation);
        return operation.Descendants().Where(descendant => Function.NodeAround(descendant) == function);
    }

    public static IOperation WithoutConversions(this IOperation operation) =>
        operation is IConversionOperation { OperatorMethod: null } conversion ? conversion.Operand.WithoutConversions() : operation;

    /// <summary>The call that a lambda or method group is passed to, and the parameter that takes it.</summary>
    public static (IMethodSymbol Method, IParameterSymbol Parameter)? Recipient(this IOperation function) =>
        function.Parent is IDelegateCreationOperation { Parent: IArgumentOperation { Parameter: { } parameter, Parent: IInvocationOperation call } }
            ? (call.TargetMethod, parameter.OriginalDefinition)
            : null;

    /// <summary>What a call works on: its instance, or the first argument of a static or extension method.</summary>
    public static IOperation? Receiver(this IInvocationOperation call) =>
        (call.Instance ?? call.Arguments.FirstOrDefault(argument => argument.Parameter?.Ordinal == 0)?.Value)?.WithoutConversions() switch
        {
            IConditionalAccessInstanceOperation instance => instance.Tested(),
            var receiver => receiver,
        };

    /// <summary>The expression before the <c>?.</c> that <paramref name="instance"/> stands for.</summary>
    public static IOperation Tested(this IConditionalAccessInstanceOperation instance) => instance.Ancestors()
        .OfType<IConditionalAccessOperation>()
        .First(access => access.WhenNotNull.DescendantsAndSelf().Contains(instance))
        .Operation;

    /// <summary>The local or parameter that an operation names.</summary>
    public static ISymbol? Variable(this IOperation operation) => operation switch
    {
        ILocalReferenceOperation local => local.Local,
        IParameterReferenceOperation parameter => parameter.Parameter,
        _ => null,
    };

    /// <summary>Whether a variable, or a part of the struct in it, may be given a value after its first.</summary>
    public static bool IsReassigned(this ISymbol variable, IOperation root) => root.Descendants().Any(use =>
        variable.Is(use.Variable()) && use is not ILocalReferenceOperation { IsDeclaration: true } && MayBeWritten(use));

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

    private static bool MayBeWritten(IOperation use) =>
        use.IsWritten()
        || use.Parent is IArgumentOperation { Parameter.RefKind: RefKind.Ref }
        || (use is { Type.IsValueType: true, Parent: IMemberReferenceOperation member } && MayBeWritten(member));
}
