using System.Runtime.CompilerServices;

namespace Stm;

/// <summary>What a transaction did to one variable: it read it, wrote it, or both. <see cref="Slot"/> packs the value.</summary>
internal struct Entry
{
    public TVar Variable;
    public object? Reference;
    public long Bits;

    /// <summary>The version that was read, or <see cref="LockWord.NoVersion"/> if this entry records no read.</summary>
    public long Version;

    /// <summary>The scope that wrote the value, or 0 if this entry records no write.</summary>
    public int Scope;

    /// <summary>In a <see cref="HeapLog"/>, one more than the position of the next entry in this bucket.</summary>
    public int Next;

    public readonly bool IsRead => Version != LockWord.NoVersion;

    public readonly bool IsWritten => Scope != 0;

    public readonly void ReturnCell() => (Reference as Cell)?.Return();
}

/// <summary>The entries of a small transaction.</summary>
[InlineArray(Capacity)]
internal struct StackEntries
{
    public const int Capacity = 8;

    private Entry _first;
}
