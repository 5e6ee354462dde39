namespace Stm.Tests;

internal static class Variables
{
    public static TVar<T>[] Many<T>(int count, T value) => [.. Enumerable.Range(0, count).Select(_ => new TVar<T>(value))];

    public static void Set<T>(this TVar<T> variable, T value) => Atomic.Run(tx => variable.Write(tx, value));

    public static void WriteAll<T>(this TVar<T>[] variables, Tx tx, T value)
    {
        foreach (var variable in variables)
        {
            variable.Write(tx, value);
        }
    }

    /// <summary>Retries until the variable holds more than zero, and returns that.</summary>
    public static int Positive(this TVar<int> variable, Tx tx) => variable.Read(tx) is > 0 and var value ? value : tx.Retry<int>();

    /// <summary>As <see cref="Positive"/>, with no exception, for tests that wait by the thousand.</summary>
    public static int PositiveOnReturn(Tx tx, TVar<int> variable)
    {
        var value = variable.Read(tx);
        if (value <= 0)
        {
            tx.RetryOnReturn();
        }

        return value;
    }

    public static void UntilWaitedOn(this TVar variable) => Patience.Until(() => variable.HasWaiters);
}
