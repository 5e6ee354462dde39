using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace Stm.Analyzers;

/// <summary>Searches for the transactional state that code reads and writes, and for whether it decides anything.</summary>
internal sealed class Accesses : Search
{
    // Each variable is a finding of its own, so following them all the way would cost variables times methods.
    private const int FurthestVariable = 3;

    private static readonly ImmutableHashSet<string> Reads =
        ["Value", "Read", "Count", "IsEmpty", "IsFull", "IsCompleted", "Contains", "ContainsKey", "TryGetValue", "GetValueOrDefault", "TryPeek", "TryRead"];

    // Those that cannot say no. TryAdd, Remove and their like check again by themselves.
    private static readonly ImmutableHashSet<string> Writes =
        ["Write", "Swap", "Modify", "Add", "Set", "Increment", "Decrement", "Enqueue", "Dequeue", "Take", "Put", "SetResult", "SetException"];

    public static IEnumerable<(Access Access, IOperation Step)> In(IOperation code)
    {
        var search = Of<Accesses>(code);
        return search.Steps(code).Prepend(code).SelectMany(step => search.At(step, null).Select(finding => ((Access)finding.Kind, step)));
    }

    public static IOperation? ValueWritten(IOperation write) => write switch
    {
        IInvocationOperation { TargetMethod.Name: "Write" or "Set" } call when call.TargetMethod.IsInLibrary() => call.Arguments.Last().Value.WithoutConversions(),
        { Parent: ISimpleAssignmentOperation assignment } when assignment.Target == write => assignment.Value.WithoutConversions(),
        _ => null,
    };

    public override IEnumerable<IOperation> Steps(IOperation code) =>
        code.Walk(inner => inner is IAnonymousFunctionOperation && (Transaction.IsBody(inner) || Call.IsMadeAtOnce(inner)));

    protected override IEnumerable<Finding> Inspect(IOperation operation, Function? function) => Classify(operation).Select(access => new Finding(access, operation, ""));

    // The callee's name for a variable starts with `this`, a parameter or a type. The caller knows what the first two stand for.
    protected override Finding? Carry(Finding finding, Call call, Function? caller)
    {
        var access = (Access)finding.Kind;
        if (access == Access.Decision)
        {
            return finding;
        }

        var root = access.Variable.Split('.', '[')[0];
        var given = root == "this" ? call.Instance : call.Method.Parameters.FirstOrDefault(parameter => parameter.Name == root) is { } parameter ? call.Argument(parameter.Ordinal) : null;
        return finding.Depth > FurthestVariable ? null
            : given is not null ? (NameOf(given) is { } name ? finding.As(new Access(name + access.Variable.Substring(root.Length), access.IsWrite)) : null)
            : char.IsUpper(root[0]) || call.Method.MethodKind == MethodKind.LocalFunction ? finding
            : null;
    }

    private static IEnumerable<Access> Classify(IOperation operation)
    {
        if (operation is IConditionalOperation or ISwitchOperation or ISwitchExpressionOperation or ICoalesceAssignmentOperation or ICoalesceOperation or IWhileLoopOperation
            or IBinaryOperation { OperatorKind: BinaryOperatorKind.ConditionalAnd or BinaryOperatorKind.ConditionalOr }
            || Waits.IsRetry(operation) || operation.Member() is IMethodSymbol { Name: "Min" or "Max" or "Clamp" } or IMethodSymbol { ContainingType.Name: "Tx", Name: "OrElse" or "Choose" })
        {
            return [Access.Decision];
        }

        if (operation is IPropertyReferenceOperation use && use.Property.IsVariable())
        {
            return NameOf(use.Property.IsInLibrary() ? use.Instance : use) is not { } name ? []
                : !use.IsWritten() ? [new(name, false)]
                : use.IsRead() ? [new(name, false), new(name, true)]
                : [new(name, true)];
        }

        var (member, target) = Call.AllOf(operation).FirstOrDefault() is { } call ? (call.Method.AssociatedSymbol ?? call.Method, call.Receiver) : default;
        return member?.ContainingAssembly?.Name != "Stm" || NameOf(target) is not { } variable ? []
            : Reads.Contains(member.Name) ? [new(variable, false)]
            : Writes.Contains(member.Name) && member is IMethodSymbol { OriginalDefinition.ReturnType.SpecialType: not SpecialType.System_Boolean } ? [new(variable, true)]
            : [];
    }

    private static string? NameOf(IOperation? value) => value?.Unwrapped() switch
    {
        IInstanceReferenceOperation { ReferenceKind: InstanceReferenceKind.ContainingTypeInstance } => "this",
        { Syntax: ElementAccessExpressionSyntax element } whole => NameOf(whole.ChildOperations.First()) is { } name ? name + element.ArgumentList : null,
        IMemberReferenceOperation { Instance: null } use => use.Member.ShortName(),
        IMemberReferenceOperation use => NameOf(use.Instance) is { } name ? $"{name}.{use.Member.Name}" : null,
        var other => other?.Variable()?.Name is { Length: > 0 } name ? name : null,
    };
}
