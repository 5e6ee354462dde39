using System.Diagnostics.CodeAnalysis;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Stm;

/// <summary>The entries whose hashes begin with the same <see cref="Depth"/> bits: the value of one variable.</summary>
/// <remarks>
/// The first few lie in the variable itself, so for most keys a look-up follows no pointer and an update allocates
/// nothing. A large table's speed is decided by cache misses: with a variable for each entry it was three times the size, and slower.
/// </remarks>
internal struct Bucket<TKey, TValue>(int depth)
{
    private const int Width = 4;

    private InlineArray4<uint> _hashes;
    private InlineArray4<TKey> _keys;
    private InlineArray4<TValue> _values;
    private byte _used;

    // Null unless all the places above are used. Other versions of the bucket share the nodes.
    private Node? _overflow;

    /// <summary>0 in a variable that is not, or is no longer, part of the table.</summary>
    public byte Depth = (byte)depth;

    /// <summary>Finds the key. A null comparer means the default one, which the JIT then calls directly.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly bool Contains(uint hash, TKey key, IEqualityComparer<TKey>? comparer, out Place place)
    {
        for (var matches = Matches(hash); matches != 0; matches &= matches - 1)
        {
            var index = BitOperations.TrailingZeroCount(matches);
            if (AreEqual(_keys[index], key, comparer))
            {
                place = new(index, null);
                return true;
            }
        }

        place = new(0, Find(_overflow, hash, key, comparer));
        return place.Node is not null;
    }

    /// <summary>Copies out all that a look-up of this hash needs, unless two entries have it. It is safe on a bucket that is being overwritten.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly bool TryExtract(uint hash, out bool hasCandidate, out TKey key, out TValue value, out Node? overflow)
    {
        var matches = Matches(hash);
        var index = BitOperations.TrailingZeroCount(matches) & (Width - 1);
        (hasCandidate, key, value, overflow) = (matches != 0, _keys[index], _values[index], _overflow);
        return (matches & (matches - 1)) == 0;
    }

    public readonly bool TryGetValue(uint hash, TKey key, IEqualityComparer<TKey>? comparer, [MaybeNullWhen(false)] out TValue value)
    {
        var found = Contains(hash, key, comparer, out var place);
        value = found ? ValueAt(place) : default!;
        return found;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly TKey KeyAt(Place place) => place.Node is { } node ? node.Key : _keys[place.Index];

    public readonly TValue ValueAt(Place place) => place.Node is { } node ? node.Value : _values[place.Index];

    /// <summary>Given one of this bucket's hashes, returns the first hash of the next bucket: 2^32 after the last.</summary>
    public readonly long RangeEnd(long hash) => (hash | (uint.MaxValue >> Depth)) + 1;

    public readonly int Count()
    {
        int count = _used;
        for (var node = _overflow; node is not null; node = node.Next)
        {
            count++;
        }

        return count;
    }

    public void Add(uint hash, TKey key, TValue value)
    {
        if (_used < Width)
        {
            Store(_used++, hash, key, value);
        }
        else
        {
            _overflow = new(hash, key, value, _overflow);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Replace(Place place, TValue value)
    {
        if (place.Node is { } node)
        {
            _overflow = new(node.Hash, node.Key, value, Without(_overflow, node));
        }
        else
        {
            _values[place.Index] = value;
        }
    }

    public void Remove(Place place)
    {
        if (place.Node is { } node)
        {
            _overflow = Without(_overflow, node);
        }
        else if (TryPop(out var hash, out var key, out var value) && place.Index < _used)
        {
            Store(place.Index, hash, key, value);
        }
    }

    /// <summary>Removes the entry that is cheapest to remove. Called on a copy, it lists the bucket.</summary>
    public bool TryPop(out uint hash, out TKey key, out TValue value)
    {
        if (_overflow is { } node)
        {
            (hash, key, value, _overflow) = (node.Hash, node.Key, node.Value, node.Next);
            return true;
        }

        if (_used == 0)
        {
            (hash, key, value) = (0, default!, default!);
            return false;
        }

        var last = --_used;
        (hash, key, value) = (_hashes[last], _keys[last], _values[last]);
        Store(last, 0, default!, default!);
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool AreEqual(TKey stored, TKey sought, IEqualityComparer<TKey>? comparer) =>
        typeof(TKey).IsValueType && comparer is null ? EqualityComparer<TKey>.Default.Equals(stored, sought) : comparer!.Equals(stored, sought);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Node? Find(Node? chain, uint hash, TKey key, IEqualityComparer<TKey>? comparer)
    {
        while (chain is not null && !(chain.Hash == hash && AreEqual(chain.Key, key, comparer)))
        {
            chain = chain.Next;
        }

        return chain;
    }

    private static Node? Without(Node? chain, Node removed)
    {
        var rest = removed.Next;
        for (var node = chain!; node != removed; node = node.Next!)
        {
            rest = new(node.Hash, node.Key, node.Value, rest);
        }

        return rest;
    }

    /// <summary>All the hashes at once: a mispredicted branch would keep the next look-up's cache miss from overlapping this one's.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly uint Matches(uint hash) =>
        Vector128.Equals(Vector128.Create<uint>(_hashes), Vector128.Create(hash)).ExtractMostSignificantBits() & ((1u << _used) - 1);

    private void Store(int index, uint hash, TKey key, TValue value) => (_hashes[index], _keys[index], _values[index]) = (hash, key, value);

    /// <summary>Where <see cref="Contains"/> found an entry: in a node or, if that is null, at an index.</summary>
    internal readonly record struct Place(int Index, Node? Node);

    internal sealed class Node(uint hash, TKey key, TValue value, Node? next)
    {
        public readonly uint Hash = hash;
        public readonly TKey Key = key;
        public readonly TValue Value = value;
        public readonly Node? Next = next;
    }
}
