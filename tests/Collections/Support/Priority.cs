namespace Stm.Collections.Tests;

/// <summary>A slow transaction that has priority, so that writers of what it read wait for it.</summary>
internal static class Priority
{
    /// <summary>Runs <paramref name="meanwhile"/> while a transaction that has done <paramref name="body"/> is stopped in its winning attempt.</summary>
    public static async Task While(Action<Tx> body, Action meanwhile)
    {
        var (contested, gate, attempts) = (new TVar<int>(0), new Gate(), 0);
        var holder = Patience.OnThread(() => Atomic.Run(tx =>
        {
            contested.Modify(tx, count => count + 1);
            if (attempts++ < Atomic.ConflictsBeforePriority)
            {
                Patience.OnThread(() => Now.Do(tx => contested.Write(tx, 0))).GetAwaiter().GetResult();
                return;
            }

            body(tx);
            gate.Pass();
        }));
        await gate.Reached;
        try
        {
            await Patience.OnThread(meanwhile);
        }
        finally
        {
            gate.Open();
        }

        await holder;
    }
}
