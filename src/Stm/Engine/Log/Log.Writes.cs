using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;

namespace Stm;

// Buffering writes: one entry for each variable.
internal sealed partial class Log
{
    // Up to this many writes are found by looking through them, and more through buckets.
    private const int WritesWorthScanning = 16;

    // How far back a write looks for the read of its variable. Finding it saves a touch, and a check at the commit.
    private const int TouchesWorthScanning = 8;

    // One bit for each written variable, so that most reads and writes need no look-up.
    private ulong _writeFilter;

    // One more than the position of each bucket's newest entry. Entries are put in only when a look-up needs them.
    private Buffer<int> _buckets = new(0);
    private int _indexed;

    private bool _isReadOnly;
    private bool _mayOverflow;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Write<T>(TVar<T> variable, T value)
    {
        // Most writes are the first to their variable, and come straight after reading it.
        var (touches, last, count) = (_touches.Items, _touches.Count - 1, _writes.Count);
        ref var entry = ref (uint)last < (uint)touches.Length && touches[last].Variable == variable && !MayHaveWritten(variable) && count < _writeRoom
            ? ref AddWrite(variable, last, count)
            : ref EntryToWrite(variable);
        entry.Value.Store(value);
    }

    /// <summary>Adds to this attempt's own write if there is one, and otherwise to whatever the commit finds.</summary>
    public void Add<T>(TVar<T> variable, T amount)
    {
        if (typeof(T) == typeof(decimal))
        {
            _mayOverflow = _isUnusual = true;
        }

        var count = _writes.Count;
        ref var slot = ref EntryToWrite(variable).Value;
        if (_writes.Count == count)
        {
            slot.Add(amount);
        }
        else
        {
            slot.StoreAddition(amount);
        }
    }

    /// <summary>Call it before anything is written.</summary>
    public void MakeReadOnly() => (_isReadOnly, _writeRoom, _isUnusual) = (true, 0, true);

    /// <summary>False only if the attempt has not written the variable.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool MayHaveWritten(TVar variable) => (_writeFilter & FilterBit(variable)) != 0;

    private static ulong FilterBit(TVar variable) => 1UL << variable.Serial;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private TVar VariableOf(in Entry entry) => _touches.Items[entry.Touch].Variable;

    /// <summary>Returns the entry to store in, having saved any value that an outer scope put there.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private ref Entry EntryToWrite(TVar variable)
    {
        var position = PositionOf(variable);
        if (position >= 0)
        {
            ref var entry = ref _writes.Items[position];
            if (entry.Scope < _scope)
            {
                SaveForUndo(position);
            }

            return ref entry;
        }

        if (_writes.Count >= _writeRoom)
        {
            MakeRoomForWrites();
        }

        return ref AddWrite(variable, TouchFor(variable), _writes.Count);
    }

    // The buckets grow here too, so that a look-up allocates nothing and can be made during the commit.
    private void MakeRoomForWrites()
    {
        ThrowIfReadOnly();
        _isUnusual = true;
        var room = checked(4 * _writeRoom);
        _writes.Grow(room);
        _indexed = 0;
        _buckets.Truncate(0);
        _buckets.Grow(room);
        _buckets.Count = _writeRoom = room;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int TouchFor(TVar variable)
    {
        var touches = _touches.Used;
        for (var i = touches.Length - 1; i >= 0 && i >= touches.Length - TouchesWorthScanning; i--)
        {
            if (touches[i].Variable == variable)
            {
                return i;
            }
        }

        variable.EndInitialization();
        return AddTouch(variable);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ref Entry AddWrite(TVar variable, int touch, int count)
    {
        _writeFilter |= FilterBit(variable);
        _writes.Count = count + 1;
        ref var entry = ref _writes.Items[count];
        entry.Touch = touch;
        entry.Scope = _scope;
        return ref entry;
    }

    /// <summary>The position of the variable's write, or -1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int PositionOf(TVar variable) => MayHaveWritten(variable) ? Search(variable) : -1;

    private int Search(TVar variable)
    {
        var (writes, position) = (_writes.Items, _writes.Count - 1);
        if (position < WritesWorthScanning)
        {
            while (position >= 0 && VariableOf(in writes[position]) != variable)
            {
                position--;
            }

            return position;
        }

        IndexWrites();
        position = BucketOf(variable) - 1;
        while (position >= 0 && VariableOf(in writes[position]) != variable)
        {
            position = writes[position].Next - 1;
        }

        return position;
    }

    private ref int BucketOf(TVar variable) => ref _buckets.Items[variable.BucketAmong(_buckets.Count)];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void IndexWrites()
    {
        while (_indexed < _writes.Count)
        {
            ref var entry = ref _writes.Items[_indexed];
            ref var bucket = ref BucketOf(VariableOf(in entry));
            (entry.Next, bucket) = (bucket, ++_indexed);
        }
    }

    /// <summary>Drops all but the first <paramref name="count"/> writes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void DropWrites(int count)
    {
        while (_writes.Count > count)
        {
            ref var entry = ref _writes.Items[--_writes.Count];
            entry.Value.Discard();
            if (_indexed > _writes.Count)
            {
                // The newest entry is at the head of its bucket.
                BucketOf(VariableOf(in entry)) = entry.Next;
                _indexed--;
            }
        }
    }

    private void DiscardWrites()
    {
        (_indexed, _writeFilter) = (0, 0);
        DropWrites(0);
        if (_isUnusual)
        {
            foreach (ref var undo in _undos.Used)
            {
                undo.Value.Retire();
            }

            _undos.Clear();
            _writes.Clear();
            _buckets.Clear();
            (_writeRoom, _isReadOnly, _mayOverflow) = (WritesWorthScanning, false, false);
        }
    }

    private void ThrowIfReadOnly()
    {
        if (_isReadOnly)
        {
            ThrowReadOnly();
        }

        [DoesNotReturn]
        static void ThrowReadOnly() => throw new InvalidOperationException(
            "A query given to Atomic.Read or Atomic.Watch cannot write a variable or call OnCommit. Use Atomic.Run.");
    }
}
