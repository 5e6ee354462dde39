namespace Stm;

/// <summary>The storage of a transaction that has outgrown the stack. Each thread keeps one for reuse.</summary>
internal sealed partial class HeapLog
{
    private const int FirstLength = 32;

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
                write.Bits = entry.Bits;
                if (entry.Reference is not null)
                {
                    write.Reference = entry.Reference;
                }
            }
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
}
