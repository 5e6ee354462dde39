using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace Stm.Analyzers;

/// <summary>Traces an expression back to its <see cref="Owner"/>, through members and locals that are assigned once.</summary>
internal static class Ownership
{
    private static readonly MemberSet Filters = new("System.Linq.Enumerable: Where OfType Cast Order* ThenBy* Skip* Take* Distinct* Reverse ToArray ToList");

    /// <summary>Who owns the storage that assigning to <paramref name="target"/> overwrites.</summary>
    public static Owner OwnerOfStorage(this Transaction transaction, IOperation target) => target switch
    {
        _ when target.Variable() is { } variable => variable.IsDeclaredIn(transaction.Body.Symbol) ? Owner.Attempt : OwnerOfCaptured(transaction),
        IPropertyReferenceOperation { Property: var property } when !IsPlainStorage(property.OriginalDefinition) => Owner.Unknown,
        IMemberReferenceOperation { Instance: null } => Owner.Outside,
        IMemberReferenceOperation { Instance: { Type.IsReferenceType: true } instance } => transaction.OwnerOfObject(instance),
        IMemberReferenceOperation { Instance: { } structure } => transaction.OwnerOfStorage(structure),
        IInlineArrayAccessOperation element => transaction.OwnerOfStorage(element.Instance),
        IArrayElementReferenceOperation element => transaction.OwnerOfObject(element.ArrayReference),
        IImplicitIndexerReferenceOperation { Instance: { Type.IsReferenceType: true } list } => transaction.OwnerOfObject(list),
        _ => Owner.Unknown,
    };

    /// <summary>Who owns the object that <paramref name="value"/> refers to.</summary>
    public static Owner OwnerOfObject(this Transaction transaction, IOperation value) => value.Unwrapped() switch
    {
        IObjectCreationOperation => Owner.Attempt,
        IInstanceReferenceOperation { ReferenceKind: InstanceReferenceKind.ContainingTypeInstance } => OwnerOfThis(transaction),
        var use when use.Variable() is { } variable => OwnerOfValueIn(transaction, variable, use),
        IInvocationOperation call => OwnerOfWhatIsGiven(transaction, call, call.TargetMethod.OriginalDefinition.ReturnType),
        ICoalesceOperation choice => OwnerOfPart(transaction, choice.Value),
        IPropertyReferenceOperation read when read.Property.IsVariable() => Owner.Variable,
        IPropertyReferenceOperation read when IsComputed(read.Property.OriginalDefinition) => Owner.Unknown,
        IMemberReferenceOperation { Instance: null } => Owner.Outside,
        IMemberReferenceOperation { Instance: { } instance } => OwnerOfPart(transaction, instance),
        IImplicitIndexerReferenceOperation element when !IsRange(element.Argument) => OwnerOfElement(transaction, element.Instance),
        IArrayElementReferenceOperation element when !element.Indices.Any(IsRange) => OwnerOfElement(transaction, element.ArrayReference),
        _ => Owner.Unknown,
    };

    // A new object can hold old ones.
    private static Owner OwnerOfPart(Transaction transaction, IOperation whole) =>
        transaction.OwnerOfObject(whole) is var owner and not Owner.Attempt ? owner : Owner.Unknown;

    // A copy of a collection holds the same objects.
    private static Owner OwnerOfElement(Transaction transaction, IOperation collection) => collection.WithoutConversions() switch
    {
        IInvocationOperation { TargetMethod: { Name: "Enumerate" or "ToArray" or "Drain" or "ReadAll" } method } when method.IsInLibrary() => Owner.Variable,
        IInvocationOperation call when Filters.Contains(call.TargetMethod) => OwnerOfElement(transaction, call.Receiver()!),
        _ => OwnerOfPart(transaction, collection),
    };

    // A constructor builds an object of the attempt's own, and a struct may be the caller's local.
    private static Owner OwnerOfThis(Transaction transaction) => transaction.Body.Symbol switch
    {
        { MethodKind: MethodKind.Constructor } or { ContainingType.TypeKind: not (TypeKind.Class or TypeKind.Interface) } => Owner.Unknown,
        _ => transaction.IsCallee && transaction.Body.Node.Parent is null ? Owner.This : Owner.Outside,
    };

    // All that a method can capture is a struct's or class's primary constructor parameter, or an extension's receiver.
    private static Owner OwnerOfCaptured(Transaction transaction) => transaction.Body.Node.Parent is null ? OwnerOfThis(transaction) : Owner.Outside;

    private static Owner OwnerOfValueIn(Transaction transaction, ISymbol variable, IOperation use)
    {
        if (!variable.IsDeclaredIn(transaction.Body.Symbol))
        {
            return OwnerOfCaptured(transaction);
        }

        var locals = Locals.Around(use);
        if (locals.IsReassigned(variable))
        {
            return Owner.Unknown;
        }

        return variable is IParameterSymbol parameter
            ? OwnerOfArgument(transaction, parameter, use)
            : OwnerOfFirstValue(transaction, locals.DeclarationOf(variable), use);
    }

    // Only its caller knows about a method's argument, which may have been made in the same attempt.
    private static Owner OwnerOfArgument(Transaction transaction, IParameterSymbol parameter, IOperation use) =>
        use.Ancestors().OfType<IAnonymousFunctionOperation>().FirstOrDefault(lambda => lambda.Symbol.Is(parameter.ContainingSymbol)) switch
        {
            { } lambda when Transaction.IsChangeOfVariable(lambda) => Owner.Variable,
            { } lambda when lambda == transaction.Body.Node && lambda.Recipient() is var (method, _) && method.IsMemberOf(Symbols.Atomic) => Owner.Outside,
            { Parent.Parent.Parent: IInvocationOperation { TargetMethod.Name: "ForEach" } call } when call.TargetMethod.IsOfStandardCollection() =>
                OwnerOfElement(transaction, call.Receiver()!),
            null when parameter.ContainingSymbol.Is(transaction.Body.Symbol) => Owner.FirstArgument + parameter.Ordinal,
            _ => Owner.Unknown,
        };

    private static Owner OwnerOfFirstValue(Transaction transaction, IOperation? declaration, IOperation use)
    {
        // Code that is still being typed can define a local by itself or by a later one.
        Owner Trace(IOperation source, Func<Transaction, IOperation, Owner> owner) =>
            source.Syntax.Span.End <= use.Syntax.SpanStart ? owner(transaction, source) : Owner.Unknown;

        return declaration switch
        {
            IVariableDeclaratorOperation { Initializer.Value: var value } => Trace(value, OwnerOfObject),
            { Parent: IForEachLoopOperation loop } => Trace(loop.Collection, OwnerOfElement),
            { Parent: ITupleOperation { Parent: IDeclarationExpressionOperation { Parent: IForEachLoopOperation loop } } } => Trace(loop.Collection, OwnerOfElement),
            { Parent: IIsPatternOperation test } => Trace(test.Value, OwnerOfObject),
            { Parent: INegatedPatternOperation { Parent: IIsPatternOperation test } } => Trace(test.Value, OwnerOfObject),
            { Parent: IDeclarationExpressionOperation { Parent: IArgumentOperation { Parameter: { } parameter, Parent: IInvocationOperation call } } } =>
                Trace(call, (_, _) => OwnerOfWhatIsGiven(transaction, call, parameter.OriginalDefinition.Type)),
            _ => Owner.Unknown,
        };
    }

    // Read, Peek and TryGetValue give the container's own T. An array such as ToArray's is a copy, and Aggregate's result is new.
    private static Owner OwnerOfWhatIsGiven(Transaction transaction, IInvocationOperation call, ITypeSymbol declaredType) => declaredType switch
    {
        ITypeParameterSymbol { TypeParameterKind: TypeParameterKind.Type } when call.TargetMethod.IsInLibrary() && call.TargetMethod.TakesTx() => Owner.Variable,
        ITypeParameterSymbol when call.TargetMethod.IsOfStandardCollection() && call.TargetMethod.Name != "Aggregate" && call.Receiver() is { } collection =>
            OwnerOfElement(transaction, collection),
        _ => Owner.Unknown,
    };

    // A range gives a copy, and a getter with a body may.
    private static bool IsRange(IOperation index) => index.Type?.Name == "Range";

    private static bool IsComputed(IPropertySymbol property) =>
        property is { IsIndexer: false, IsAbstract: false, DeclaringSyntaxReferences.IsEmpty: false }
        && !property.HasBackingField();

    // Any other setter is judged by its code, where that can be seen: it may well write a variable.
    private static bool IsPlainStorage(IPropertySymbol property) => property switch
    {
        _ when property.IsVariable() => false,
        { SetMethod: null } => true,
        { SetMethod.DeclaringSyntaxReferences: { Length: > 0 } setter } =>
            !property.IsAbstract && setter[0].GetSyntax() is not AccessorDeclarationSyntax or AccessorDeclarationSyntax { Body: null, ExpressionBody: null },
        _ => property.SetMethod.HasAttribute("System.Runtime.CompilerServices.CompilerGeneratedAttribute")
            || !property.ContainingModule.ReferencedAssemblies.Any(assembly => assembly.Name == "Stm"),
    };
}
