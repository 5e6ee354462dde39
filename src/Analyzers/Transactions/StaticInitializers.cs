using System.Collections.Concurrent;

namespace Stm.Analyzers;

/// <summary>Finds a use of a type whose static initializers run a transaction, which they would then do inside the user's (STM014).</summary>
internal sealed class StaticInitializers : Search
{
    private readonly ConcurrentDictionary<INamedTypeSymbol, Finding?> _byType = new(SymbolEqualityComparer.Default);

    public static Finding? Find(IOperation operation, Function function) =>
        Triggered(operation, function) is { } type && type.ContainingAssembly.Is(function.Symbol.ContainingAssembly)
        && Of<StaticInitializers>(operation).TransactionOf(type, Sources.Of(operation)) is { } start
        && !(start.Place.Syntax.SyntaxTree == operation.Syntax.SyntaxTree && start.Place.Syntax.Span.Contains(operation.Syntax.Span))
            ? new(Rules.StaticInitializer, operation, type.Name)
            : null;

    protected override IEnumerable<Finding> Inspect(IOperation operation, Function? function) =>
        Call.Of(operation)?.Method is { } method && method.IsMemberOf(Symbols.Atomic) ? [new(Rules.StaticInitializer, operation, method.ShortName())] : [];

    // A static constructor runs at any first use of its type, so it is over, or under way, before the type's own code runs.
    // Without one, the initializers can wait for the first use of a static field.
    private static INamedTypeSymbol? Triggered(IOperation operation, Function function)
    {
        var member = operation switch
        {
            IMemberReferenceOperation { Member.IsStatic: true, ConstantValue.HasValue: false } use => use.Member,
            IInvocationOperation { TargetMethod: { IsStatic: true, MethodKind: MethodKind.Ordinary } method } => method,
            IObjectCreationOperation creation => creation.Constructor,
            _ => null,
        };
        return member?.ContainingType?.OriginalDefinition switch
        {
            { DeclaringSyntaxReferences.IsEmpty: true } or null => null,
            var type when type.StaticConstructors.Any(constructor => !constructor.IsImplicitlyDeclared) => type.Is(function.Symbol.ContainingType) ? null : type,
            var type => member is IFieldSymbol || (member is IPropertySymbol property && property.HasBackingField()) ? type : null,
        };
    }

    private Finding? TransactionOf(INamedTypeSymbol type, Sources sources) =>
        _byType.GetOrAdd(type, _ => sources.StaticInitializers(type).SelectMany(Steps).SelectMany(step => At(step, null)).FirstOrDefault());
}
