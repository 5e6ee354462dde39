namespace Stm;

/// <summary>A variable, and the version of it that the transaction saw.</summary>
internal struct ReadEntry
{
    public TVar Variable;
    public long Version;

    /// <summary>Returns a variable that has been written since it was read, if there is one.</summary>
    /// <remarks>It waits out commits in progress, so the caller must hold no lock.</remarks>
    public static TVar? FindStale(ReadOnlySpan<ReadEntry> reads)
    {
        foreach (ref readonly var read in reads)
        {
            if (LockWord.Version(read.Variable.UnlockedWord) != read.Version)
            {
                return read.Variable;
            }
        }

        return null;
    }
}
