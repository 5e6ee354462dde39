using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;

namespace Stm;

// Buffering writes: one entry for each variable.
internal partial struct Log
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Write<T>(TVar<T> variable, T value)
    {
        if (Slot.NeedsCell<T>())
        {
            _isUnusual = _hasCells = true;
        }

        Slot.Store(ref EntryToWrite(variable), value);
    }

    /// <summary>Adds to this attempt's own write if there is one, and otherwise to whatever the commit finds.</summary>
    public void Add(TVar<long> variable, long amount)
    {
        ref var entry = ref Find(variable);
        var isFirstWrite = Unsafe.IsNullRef(ref entry) || !entry.IsWritten;
        entry = ref EntryToWrite(variable);
        if (isFirstWrite)
        {
            (entry.Reference, entry.Bits) = (Slot.Addition, 0);
        }

        entry.Bits = unchecked(entry.Bits + amount);
    }

    [UnscopedRef]
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ref Entry EntryToWrite(TVar variable)
    {
        // Newest first: most writes follow a read of the same variable.
        var count = _stackCount;
        for (var i = count - 1; i >= 0; i--)
        {
            ref var entry = ref OnStack(i);
            if (entry.Variable == variable)
            {
                return ref entry.IsWritten && entry.Scope < _scope ? ref EntryToWriteOnHeap(variable) : ref Claim(ref entry);
            }
        }

        return ref count < _stackLimit ? ref Claim(ref AddOnStack(count, variable, LockWord.NoVersion)) : ref EntryToWriteOnHeap(variable);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private ref Entry EntryToWriteOnHeap(TVar variable)
    {
        ThrowIfReadOnly();
        if (_heap is null)
        {
            MoveToHeap();
        }

        return ref _heap.EntryToWrite(variable, _scope);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly ref Entry Claim(ref Entry entry)
    {
        entry.Scope = _scope;
        return ref entry;
    }

    private readonly void ThrowIfReadOnly()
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
