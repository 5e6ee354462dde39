namespace Stm.Collections.Tests;

/// <summary>Commits one transaction in the middle of another.</summary>
internal static class Overlap
{
    /// <summary>Returns whether <paramref name="outer"/> had to run again because <paramref name="inner"/> committed after its body.</summary>
    public static bool Conflicts(Action<Tx> outer, Action<Tx> inner) => Conflicts(outer, () => Now.Do(inner));

    /// <inheritdoc cref="Conflicts(Action{Tx}, Action{Tx})"/>
    public static bool Conflicts(Action<Tx> outer, Action inner)
    {
        // A transaction that writes nothing is never validated again, and so could not show a conflict.
        var scratch = new TVar<int>(0);
        var attempts = 0;
        Now.Do(tx =>
        {
            outer(tx);
            scratch.Write(tx, 1);
            if (++attempts == 1)
            {
                Patience.OnThread(inner).GetAwaiter().GetResult();
            }
        });
        return attempts > 1;
    }
}
