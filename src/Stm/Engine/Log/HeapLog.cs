using System.Runtime.CompilerServices;

namespace Stm;

/// <summary>The storage of a transaction that has outgrown the stack. Each thread keeps one for reuse.</summary>
/// <remarks>Reads are appended without a look-up. Writes are unique, and found through chained buckets.</remarks>
internal sealed class HeapLog
{
    private const int FirstLength = 32;
    private const int ReadsWorthCompacting = 4096;

    [ThreadStatic]
    private static HeapLog? t_log;

    private Buffer<ReadEntry> _reads = new(FirstLength);
    private Buffer<Entry> _writes = new(FirstLength);
    private Buffer<UndoEntry> _undos = new(FirstLength);
    private Buffer<int> _buckets = new(FirstLength);
    private bool _isRented;
    private int _readCount;
    private int _writeCount;
    private int _bucketCount = FirstLength;

    // One bit for each written variable, by hash, so that most reads need no look-up.
    private ulong _writeFilter;

    public Span<ReadEntry> Reads => _reads.Items.AsSpan(0, _readCount);

    public Span<Entry> Writes => _writes.Items.AsSpan(0, _writeCount);

    public int UndoCount { get; private set; }

    /// <summary>Transactions do not nest, so the thread's log is free, unless one ran out of memory while it had it.</summary>
    public static HeapLog Rent()
    {
        var log = t_log is { _isRented: false } free ? free : t_log = new();
        log._isRented = true;
        return log;
    }

    /// <summary>Starts from the entries that were on the stack.</summary>
    public void TakeOver(Span<Entry> entries, bool hasScopes)
    {
        // Rolling back drops writes from the end, so those of inner scopes must come last.
        if (hasScopes)
        {
            entries.Sort(static (first, second) => first.Scope - second.Scope);
        }

        foreach (ref readonly var entry in entries)
        {
            if (entry.IsRead)
            {
                AddRead(entry.Variable, entry.Version);
            }

            if (entry.IsWritten)
            {
                ref var write = ref AddWrite(entry.Variable, entry.Scope);
                (write.Reference, write.Bits) = (entry.Reference, entry.Bits);
            }
        }
    }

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

    /// <summary>Returns the variable's write, or a null reference.</summary>
    public ref Entry Find(TVar variable)
    {
        var position = PositionOf(variable);
        return ref position < 0 ? ref Unsafe.NullRef<Entry>() : ref _writes.Items[position];
    }

    /// <summary>Returns the entry for <paramref name="scope"/> to store in, having saved any value that an outer scope put there.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ref Entry EntryToWrite(TVar variable, int scope)
    {
        var position = PositionOf(variable);
        if (position < 0)
        {
            return ref AddWrite(variable, scope);
        }

        ref var entry = ref _writes.Items[position];
        if (entry.Scope < scope)
        {
            PushUndo(position);
            entry.Scope = scope;
        }

        return ref entry;
    }

    /// <summary>Puts back the values that a scope replaced, and drops the writes that it added.</summary>
    public void RollBack(int scope, int undoCount)
    {
        while (UndoCount > undoCount)
        {
            ref var undo = ref _undos.Items[--UndoCount];
            ref var entry = ref Writes[undo.Position];
            entry.ReturnCell();
            entry = undo.Write with { Next = entry.Next };
            undo = default;
        }

        while (_writeCount > 0 && Writes[^1].Scope >= scope)
        {
            // The newest write is at the head of its bucket.
            ref var entry = ref _writes.Items[--_writeCount];
            BucketOf(entry.Variable) = entry.Next;
            entry.ReturnCell();
            entry = default;
        }
    }

    public void ReturnUndoneCells()
    {
        foreach (ref readonly var undo in _undos.Items.AsSpan(0, UndoCount))
        {
            undo.Write.ReturnCell();
        }
    }

    public void Return()
    {
        _reads.Clear(_readCount);
        if (_writeFilter != 0)
        {
            _writes.Clear(_writeCount);
            _undos.Clear(UndoCount);
            _buckets.Clear(_bucketCount);
        }

        (_readCount, _writeCount, UndoCount, _bucketCount, _writeFilter, _isRented) = (0, 0, 0, FirstLength, 0, false);
    }

    private static ulong FilterBit(TVar variable) => 1UL << (variable.Hash >>> 26);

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

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool IsWritten(TVar variable) => _writeFilter != 0 && PositionOf(variable) >= 0;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int PositionOf(TVar variable) => (_writeFilter & FilterBit(variable)) == 0 ? -1 : Search(variable);

    private int Search(TVar variable)
    {
        var writes = _writes.Items;
        var position = BucketOf(variable) - 1;
        while (position >= 0 && writes[position].Variable != variable)
        {
            position = writes[position].Next - 1;
        }

        return position;
    }

    private ref Entry AddWrite(TVar variable, int scope)
    {
        if (_writeCount == _bucketCount)
        {
            MakeRoomForWrites();
        }

        ref var entry = ref _writes.Items[_writeCount];
        (entry.Variable, entry.Version, entry.Scope) = (variable, LockWord.NoVersion, scope);
        _writeFilter |= FilterBit(variable);
        Link(ref entry, _writeCount++);
        return ref entry;
    }

    private void PushUndo(int position)
    {
        if (UndoCount == _undos.Items.Length)
        {
            _undos.Grow(2 * UndoCount, UndoCount);
        }

        ref var entry = ref Writes[position];
        _undos.Items[UndoCount++] = new UndoEntry(position, entry);
        if (entry.Reference is Cell)
        {
            // The saved entry keeps the cell, and the new value gets its own.
            entry.Reference = null;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ref int BucketOf(TVar variable) => ref _buckets.Items[variable.Hash & (_bucketCount - 1)];

    private void Link(ref Entry entry, int position)
    {
        ref var bucket = ref BucketOf(entry.Variable);
        entry.Next = bucket;
        bucket = position + 1;
    }

    private void MakeRoomForWrites()
    {
        var length = checked(4 * _bucketCount);
        _writes.Grow(length, _writeCount);
        _buckets.Grow(length, _bucketCount);
        _buckets.Items.AsSpan(0, _bucketCount).Clear();
        _bucketCount = length;
        var writes = Writes;
        for (var position = 0; position < writes.Length; position++)
        {
            Link(ref writes[position], position);
        }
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

    /// <summary>A write as it was before an inner scope replaced it.</summary>
    private readonly record struct UndoEntry(int Position, Entry Write);
}
