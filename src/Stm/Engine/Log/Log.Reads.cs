using System.Runtime.CompilerServices;

namespace Stm;

// Admitting a read: showing that it and all the reads before it were current at one instant.
internal partial struct Log
{
    /// <summary>The common case: admits a value that was loaded after <paramref name="word"/>, or changes nothing.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryAdmit(TVar variable, long word)
    {
        if ((word & LockWord.Flags) != 0 || !variable.StillHas(word))
        {
            return false;
        }

        var count = _stackCount;
        if (count >= _stackLimit)
        {
            return word < _horizon && (_heap is null || _heap.TryAddUnwrittenRead(variable, word));
        }

        for (var i = 0; i < count; i++)
        {
            ref var entry = ref OnStack(i);
            if (entry.Variable == variable)
            {
                return entry.Version == word && !entry.IsWritten;
            }

            if (entry.Variable.Word != entry.Version && entry.IsRead)
            {
                return false;
            }
        }

        AddOnStack(count, variable, word);
        return true;
    }

    /// <summary>Every other case: returns the variable's value as this attempt sees it, or abandons the attempt.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public T ReadSlowly<T>(TVar<T> variable)
    {
        if (_view is not null)
        {
            return ReadFromView(_view, variable);
        }

        ref var entry = ref Find(variable);
        if (Unsafe.IsNullRef(ref entry) || !entry.IsWritten)
        {
            return ReadCommitted(variable);
        }

        var amount = entry.Bits;
        return Slot.IsAddition<T>(in entry) ? Slot.Add(ReadCommitted(variable), amount) : Slot.Load<T>(ref entry);
    }

    /// <summary>Returns everything that the attempt has read, using <paramref name="space"/> if the log is on the stack.</summary>
    public readonly ReadOnlySpan<ReadEntry> Reads(Span<ReadEntry> space)
    {
        if (_heap is not null)
        {
            return _heap.Reads;
        }

        var count = 0;
        foreach (ref readonly var entry in _stack[.._stackCount])
        {
            if (entry.IsRead)
            {
                space[count++] = new ReadEntry { Variable = entry.Variable, Version = entry.Version };
            }
        }

        return space[..count];
    }

    private readonly TVar? FindStaleRead()
    {
        var space = default(InlineArray8<ReadEntry>);
        return ReadEntry.FindStale(Reads(space));
    }

    private readonly T ReadFromView<T>(View view, TVar<T> variable)
    {
        if (variable.Word < _horizon)
        {
            var value = variable.Sample(out var version);
            if (version < _horizon)
            {
                return value;
            }
        }

        return view.Find(variable);
    }

    private T ReadCommitted<T>(TVar<T> variable)
    {
        if (_hasPriority)
        {
            Reserve(variable);
            return variable.Value;
        }

        var horizon = PrepareToRead(variable);
        var value = variable.Sample(out var version);
        Admit(variable, version, horizon);
        return value;
    }

    private readonly void Reserve(TVar variable)
    {
        // There is one reserver at a time, so a reservation that is already there is ours.
        if (!LockWord.IsReserved(variable.Word))
        {
            // Room first: a reservation that missed the log would never be lifted.
            _heap!.EnsureRoomForRead();
            _heap.AddRead(variable, variable.Reserve());
        }
    }

    /// <summary>Makes room for the read, and returns the horizon to adopt, which has to be read before the variable is.</summary>
    private long PrepareToRead(TVar variable)
    {
        if (_heap is null && _stackCount >= _stackLimit && Unsafe.IsNullRef(ref Find(variable)))
        {
            MoveToHeap();
        }

        return _heap is null ? 0 : Clock.After(variable.Word);
    }

    private void Admit(TVar variable, long version, long horizon)
    {
        if (version >= _horizon)
        {
            if (FindStaleRead() is { } stale)
            {
                (_conflict, _isUnusual) = (stale, true);
                throw AbortSignalException.Abandon();
            }

            _horizon = horizon;
        }

        if (_heap is not null)
        {
            _heap.AddRead(variable, version);
            return;
        }

        ref var entry = ref Find(variable);
        (Unsafe.IsNullRef(ref entry) ? ref AddOnStack(_stackCount, variable, version) : ref entry).Version = version;
    }
}
