using System.ComponentModel;
using System.Diagnostics;
using System.Runtime.CompilerServices;

namespace Stm;

/// <summary>What generated code calls, such as that of a <see cref="TransactionalAttribute"/> class. It is not meant for other code.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
[StackTraceHidden]
public static class TransactionalSupport
{
    /// <summary>Makes a property's variable on first use. Of threads that race to, all get the same one.</summary>
    /// <param name="variable">The field that holds it.</param>
    /// <param name="name">The class and the property.</param>
    /// <param name="value">The initial value.</param>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public static TVar<T> Create<T>(ref TVar<T>? variable, string name, T value)
    {
        Interlocked.CompareExchange(ref variable, TVar<T>.ForProperty(value, name), null);
        return variable;
    }

    /// <summary>Has the running transaction, if there is one, check an object once before it commits.</summary>
    /// <param name="entity">The object that was written.</param>
    /// <param name="invariants">Checks it, or null if it has no invariants.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Written(object entity, Action<Tx, object>? invariants)
    {
        if (invariants is not null && Log.Running is { } log)
        {
            new Tx(log).BeforeCommitOnce(entity, invariants);
        }
    }

    /// <summary>Returns the transaction for a call after which the body or branch returns at once. A wait then returns instead of throwing.</summary>
    /// <param name="tx">The transaction.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Tx ForLastCall(Tx tx) => tx.ForLastCall();

    /// <summary>Throws <see cref="InvariantViolatedException"/> unless an invariant holds.</summary>
    /// <param name="holds">The value of the invariant.</param>
    /// <param name="member">The class and the member.</param>
    public static void Require(bool holds, string member)
    {
        if (!holds)
        {
            throw new InvariantViolatedException(member);
        }
    }
}
