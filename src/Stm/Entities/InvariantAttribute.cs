namespace Stm;

/// <summary>Marks a condition that must hold at the end of each transaction that set a property of the object.</summary>
/// <remarks>
/// The member is a <see langword="bool"/> property of a <see cref="TransactionalAttribute"/> class, or a method that takes
/// nothing or a <see cref="Tx"/>. It runs once, inside the transaction, and must only read. If it is false, the transaction is
/// discarded with an <see cref="InvariantViolatedException"/>. Only setting one of the object's own transactional properties
/// in a transaction causes a check: changing a collection or another object that it refers to does not, and neither does
/// giving it its first values outside a transaction.
/// </remarks>
[AttributeUsage(AttributeTargets.Property | AttributeTargets.Method, Inherited = false)]
public sealed class InvariantAttribute : Attribute;
