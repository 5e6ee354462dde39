using System.Runtime.CompilerServices;

namespace Stm;

// Reads are appended without a look-up.
internal sealed partial class HeapLog
{
    private const int ReadsWorthCompacting = 4096;

    /// <summary>Logs a read, unless the variable has been written or there is no room.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryAddUnwrittenRead(TVar variable, long version) => !IsWritten(variable) && TryAddRead(variable, version);

    public void AddRead(TVar variable, long version)
    {
        EnsureRoomForRead();
        TryAddRead(variable, version);
    }

    public void EnsureRoomForRead()
    {
        if (_readCount == _reads.Items.Length)
        {
            MakeRoomForReads();
        }
    }

    /// <summary>For a commit that holds its locks: a read that another commit has locked counts as changed.</summary>
    public TVar? FindInvalidRead()
    {
        // Variables are mostly written in the order that they were read, which saves looking up our own locks.
        var writes = Writes;
        var next = 0;
        foreach (ref readonly var read in Reads)
        {
            var word = read.Variable.Word;
            if (LockWord.Version(word) != read.Version)
            {
                return read.Variable;
            }

            if (LockWord.IsLocked(word))
            {
                next = 1 + (next < writes.Length && writes[next].Variable == read.Variable ? next : PositionOf(read.Variable));
                if (next == 0)
                {
                    return read.Variable;
                }
            }
        }

        return null;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool TryAddRead(TVar variable, long version)
    {
        var reads = _reads.Items;
        var count = _readCount;
        if ((uint)count >= (uint)reads.Length)
        {
            return false;
        }

        _readCount = count + 1;
        ref var read = ref reads[count];
        read.Version = version;
        read.Variable = variable;
        return true;
    }

    // A loop over a few variables must not grow the log without end, and a scan of many must not pay for a hash set.
    private void MakeRoomForReads()
    {
        if (_readCount >= ReadsWorthCompacting && ReadsLookRepetitive())
        {
            RemoveRepeatedReads();
        }

        _reads.Grow(2 * _readCount, _readCount);
    }

    private bool ReadsLookRepetitive()
    {
        var reads = Reads;
        var (first, second, third) = (reads[reads.Length / 3].Variable, reads[reads.Length / 7 * 5].Variable, reads[^2].Variable);
        var sightings = 0;
        foreach (ref readonly var read in reads)
        {
            sightings += read.Variable == first || read.Variable == second || read.Variable == third ? 1 : 0;
        }

        return sightings > 24;
    }

    private void RemoveRepeatedReads()
    {
        var reads = Reads;
        var seen = new HashSet<TVar>();
        var kept = 0;
        foreach (var read in reads)
        {
            if (seen.Add(read.Variable))
            {
                reads[kept++] = read;
            }
        }

        reads[kept..].Clear();
        _readCount = kept;
    }
}
