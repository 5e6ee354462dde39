namespace Stm.Analyzers;

/// <summary>A method that runs where it is named: it is invoked, or handed to code that calls it at once, as in <c>ForEach(Print)</c>.</summary>
internal sealed class Call(IMethodSymbol method, IOperation? receiver)
{
    public IMethodSymbol Method => method;

    /// <summary>What the method works on, where that can be told.</summary>
    public IOperation? Receiver => receiver;

    public static Call? Of(IOperation operation) => operation switch
    {
        IInvocationOperation invocation => new(invocation.TargetMethod, invocation.Receiver()),
        IMethodReferenceOperation group when IsMadeAtOnce(group) => new(group.Method, group.Instance),
        _ => null,
    };

    /// <summary>Whether a lambda or method group is an argument that its recipient calls, and does not store.</summary>
    public static bool IsMadeAtOnce(IOperation function) =>
        function.Recipient() is (var recipient, { Type.TypeKind: TypeKind.Delegate })
        && (recipient.IsInLibrary() ? recipient.TakesTx() : recipient.IsOfStandardCollection());
}
