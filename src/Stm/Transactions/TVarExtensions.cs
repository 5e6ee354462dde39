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
    public static void Add(this TVar<long> variable, Tx tx, long amount)
    {
        ArgumentNullException.ThrowIfNull(variable);
        tx.Log.Add(variable, amount);
    }
}
