using System.Runtime.CompilerServices;

namespace Stm;

// Writes are unique, and found through chained buckets.
internal sealed partial class HeapLog
{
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

    private static ulong FilterBit(TVar variable) => 1UL << (variable.Hash >>> 26);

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
        entry.Version = LockWord.NoVersion;
        entry.Scope = scope;
        entry.Variable = variable;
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

    /// <summary>A write as it was before an inner scope replaced it.</summary>
    private readonly record struct UndoEntry(int Position, Entry Write);
}
