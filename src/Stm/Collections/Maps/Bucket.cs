using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;

namespace Stm;

/// <summary>The entries whose hashes begin with the same <see cref="Depth"/> bits: the value of one variable.</summary>
/// <remarks>The first entry lies in the variable itself, so for most keys a look-up follows no pointer and an update allocates nothing.</remarks>
internal struct Bucket<TKey, TValue>(int depth)
{
    public TKey Key = default!;
    public TValue Value = default!;
    public Node? Rest;
    public uint Hash;
    public bool HasFirst;

    /// <summary>0 in a variable that is not, or is no longer, part of the table.</summary>
    public byte Depth = (byte)depth;

    /// <param name="hash">The key's hash.</param>
    /// <param name="key">The key.</param>
    /// <param name="comparer">Null for the default comparer, which the JIT then calls directly.</param>
    /// <param name="node">The key's node, or null if it is the first entry.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly bool Contains(uint hash, TKey key, IEqualityComparer<TKey>? comparer, out Node? node)
    {
        node = null;
        if (Hash == hash && HasFirst && AreEqual(Key, key, comparer))
        {
            return true;
        }

        for (var next = Rest; next is not null; next = next.Next)
        {
            if (next.Hash == hash && AreEqual(next.Key, key, comparer))
            {
                node = next;
                return true;
            }
        }

        return false;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly bool TryGetValue(uint hash, TKey key, IEqualityComparer<TKey>? comparer, [MaybeNullWhen(false)] out TValue value)
    {
        var found = Contains(hash, key, comparer, out var node);
        value = !found ? default! : node is null ? Value : node.Value;
        return found;
    }

    /// <summary>Given one of this bucket's hashes, returns the first hash of the next bucket: 2^32 after the last.</summary>
    public readonly long RangeEnd(long hash) => (hash | (uint.MaxValue >> Depth)) + 1;

    public readonly bool IsLongerThan(int length)
    {
        for (var node = Rest; node is not null && length > 0; node = node.Next)
        {
            length--;
        }

        return HasFirst && length == 0;
    }

    public void Add(uint hash, TKey key, TValue value)
    {
        if (HasFirst)
        {
            Rest = new(hash, key, value, Rest);
        }
        else
        {
            (Hash, Key, Value, HasFirst) = (hash, key, value, true);
        }
    }

    /// <summary>Sets the value of the entry that <see cref="Contains"/> found.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Replace(Node? node, TValue value)
    {
        if (node is null)
        {
            Value = value;
        }
        else
        {
            Rest = new(node.Hash, node.Key, value, Without(Rest, node));
        }
    }

    /// <summary>Removes the entry that <see cref="Contains"/> found.</summary>
    public void Remove(Node? node)
    {
        if (node is null)
        {
            RemoveFirst();
        }
        else
        {
            Rest = Without(Rest, node);
        }
    }

    public void RemoveFirst()
    {
        if (Rest is { } second)
        {
            (Hash, Key, Value, Rest) = (second.Hash, second.Key, second.Value, second.Next);
        }
        else
        {
            this = new(Depth);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool AreEqual(TKey stored, TKey sought, IEqualityComparer<TKey>? comparer) =>
        typeof(TKey).IsValueType && comparer is null ? EqualityComparer<TKey>.Default.Equals(stored, sought) : comparer!.Equals(stored, sought);

    private static Node? Without(Node? chain, Node removed)
    {
        var rest = removed.Next;
        for (var node = chain!; node != removed; node = node.Next!)
        {
            rest = new(node.Hash, node.Key, node.Value, rest);
        }

        return rest;
    }

    internal sealed class Node(uint hash, TKey key, TValue value, Node? next)
    {
        public readonly uint Hash = hash;
        public readonly TKey Key = key;
        public readonly TValue Value = value;
        public readonly Node? Next = next;
    }
}
