using System.Runtime.CompilerServices;

namespace Stm;

/// <summary>Operations on variables of particular types.</summary>
public static class TVarExtensions
{
    /// <summary>Adds to the variable without reading it, so that transactions that only add do not conflict.</summary>
    /// <remarks>
    /// The amount is added to whatever the variable holds at the commit, and wraps on overflow. A read in the same
    /// transaction sees the sum, and can conflict like any other read.
    /// </remarks>
    /// <param name="variable">The variable.</param>
    /// <param name="tx">The transaction.</param>
    /// <param name="amount">What to add. It may be negative.</param>
    /// <exception cref="InvalidOperationException">The transaction is read-only.</exception>
    public static void Add(this TVar<long> variable, Tx tx, long amount) => AddTo(variable, tx, amount);

    /// <inheritdoc cref="Add(TVar{long}, Tx, long)"/>
    public static void Add(this TVar<int> variable, Tx tx, int amount) => AddTo(variable, tx, amount);

    /// <inheritdoc cref="Add(TVar{long}, Tx, long)"/>
    /// <remarks>
    /// The amount is added to whatever the variable holds at the commit. If the sum overflows there, the call that ran
    /// the transaction throws <see cref="OverflowException"/>, and nothing is committed.
    /// </remarks>
    public static void Add(this TVar<decimal> variable, Tx tx, decimal amount) => AddTo(variable, tx, amount);

    /// <summary>Reads a variable that is nearly always null, and leaves a null out of the log.</summary>
    /// <remarks>The caller must have read another variable already, which every commit that sets this one writes too.</remarks>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal static T? Glance<T>(this TVar<T?> variable, Tx tx)
        where T : class => variable.IsNullNow && !tx.Log.MayHaveWritten(variable) ? null : variable.Read(tx);

    private static void AddTo<T>(TVar<T> variable, Tx tx, T amount)
    {
        ArgumentNullException.ThrowIfNull(variable);
        tx.Log.Add(variable, amount);
        Observer.Current?.Added(variable, amount);
    }
}
