namespace Stm;

/// <summary>Keeps each <c>partial</c> property of a <c>partial</c> class in a <see cref="TVar{T}"/> of its own.</summary>
/// <remarks>
/// Inside a transaction, reading or setting such a property is part of it. Outside, a read gives the committed value and
/// a set throws <see cref="InvalidOperationException"/>. So that constructors, initializers and deserializers work, a
/// property can be set outside until it is first read, or set in a transaction. Other fields and properties are not affected.
/// The source generator in the Stm package writes the accessors. A derived class needs the attribute for its own members.
/// </remarks>
// A struct is allowed here so that the generator can say why it is refused.
[AttributeUsage(AttributeTargets.Class | AttributeTargets.Struct, Inherited = false)]
public sealed class TransactionalAttribute : Attribute;
