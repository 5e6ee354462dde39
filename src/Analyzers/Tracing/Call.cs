namespace Stm.Analyzers;

/// <summary>A method that runs where it is named: it is invoked, or handed to code that calls it at once, as in <c>ForEach(Print)</c>.</summary>
internal sealed class Call(IOperation operation, IMethodSymbol method, IOperation? instance, ImmutableArray<IArgumentOperation> arguments)
{
    public IOperation Operation => operation;

    public IMethodSymbol Method => method;

    public IOperation? Instance => instance;

    /// <summary>What the method works on, where that can be told: its instance, or the first argument of a static or extension method.</summary>
    public IOperation? Receiver => (instance ?? Argument(0))?.Unwrapped();

    public static Call? Of(IOperation operation) => operation switch
    {
        IInvocationOperation invocation => new(operation, invocation.TargetMethod, invocation.Instance, invocation.Arguments),
        IMethodReferenceOperation group when IsMadeAtOnce(group) => new(operation, group.Method, group.Instance, []),
        _ => null,
    };

    /// <summary>Whatever an operation calls, accessors, constructors and bodies that are given by name included.</summary>
    public static IEnumerable<Call> AllOf(IOperation operation)
    {
        switch (operation)
        {
            case IObjectCreationOperation { Constructor: { } constructor } creation:
                yield return new(operation, constructor, null, creation.Arguments);
                break;
            case IPropertyReferenceOperation use:
                if (use.IsRead() && use.Property.GetMethod is { } getter)
                {
                    yield return new(operation, getter, use.Instance, use.Arguments);
                }

                if (use.IsWritten() && use.Property.SetMethod is { } setter)
                {
                    yield return new(operation, setter, use.Instance, use.Arguments);
                }

                break;
            case IMethodReferenceOperation body when body.Recipient() is var (recipient, _) && recipient.IsInLibrary() && (body.Method.TakesTx() || recipient.Name == "TimeoutAsync"):
                yield return new(operation, body.Method, body.Instance, []);
                break;
            case var _ when Of(operation) is { } call:
                yield return call;
                break;
        }
    }

    /// <summary>Whether a lambda or method group is an argument that its recipient calls, and does not store.</summary>
    public static bool IsMadeAtOnce(IOperation function) =>
        function.Recipient() is (var recipient, { Type.TypeKind: TypeKind.Delegate })
        && (recipient.IsInLibrary() ? recipient.TakesTx() : recipient.IsOfStandardCollection());

    public IOperation? Argument(int ordinal) => arguments.FirstOrDefault(argument => argument.Parameter?.Ordinal == ordinal)?.Value;
}
