using System.Numerics;
using System.Runtime.CompilerServices;

namespace Stm;

/// <summary>Which variable holds each range of hashes. It grows and shrinks a few buckets at a time, by linear hashing.</summary>
/// <remarks>
/// A hash's top bits are its slot. Each slot below the frontier has a bucket of its own; from there on, an even slot
/// holds the next one's entries too. A variable's range starts at the same hash for as long as it lives, so the depth
/// stored in it is enough to tell whether a layout, even an outdated one, has led to the right place.
/// </remarks>
internal sealed class Layout<TKey, TValue>
{
    private const int FewestBuckets = 16;
    private const int BucketsEnoughToShare = 1024;
    private const int MostSlots = 1 << 30;
    private const int SlotsInAStep = 2 * FewestBuckets;

    // Shared between layouts. The one change ever made is to give an odd slot a blank variable, which means nothing until written.
    private readonly TVar<Bucket<TKey, TValue>>?[] _slots;
    private readonly int _frontier;
    private readonly int _depth;

    private Layout(TVar<Bucket<TKey, TValue>>?[] slots, int frontier)
    {
        _slots = slots;
        _frontier = frontier;
        _depth = BitOperations.Log2((uint)slots.Length);
    }

    public int BucketCount => (_slots.Length + _frontier) / 2;

    public IEnumerable<TVar<Bucket<TKey, TValue>>> Variables => _slots.Where((_, slot) => slot < _frontier || slot % 2 == 0)!;

    private string? Name => _slots[0]!.Name;

    /// <summary>Returns empty buckets with room for <paramref name="count"/> entries, to be filled and given to <see cref="Of"/>.</summary>
    public static Bucket<TKey, TValue>[] NewBuckets(int count)
    {
        var buckets = new Bucket<TKey, TValue>[BitOperations.RoundUpToPowerOf2((uint)Math.Clamp(BucketsFor(count), FewestBuckets, MostSlots))];
        Array.Fill(buckets, new(BitOperations.Log2((uint)buckets.Length)));
        return buckets;
    }

    public static Layout<TKey, TValue> Of(Bucket<TKey, TValue>[] buckets, string? name) =>
        new(Array.ConvertAll(buckets, bucket => new TVar<Bucket<TKey, TValue>>(bucket) { Name = name }), buckets.Length);

    public bool IsCrowded(long count) => BucketsFor(count) > BucketCount && _frontier < MostSlots;

    public bool IsSparse(long count) => BucketsFor(3 * count) < BucketCount && BucketCount > FewestBuckets;

    /// <summary>Returns the hash's variable, and the depth that its bucket has if this layout is right about it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public TVar<Bucket<TKey, TValue>> Find(uint hash, out int depth)
    {
        var slot = (int)(hash >> (32 - _depth));
        var shared = slot >= _frontier ? 1 : 0;
        depth = _depth - shared;
        return _slots[slot & ~shared]!;
    }

    /// <summary>Splits the next few buckets, and returns the layout that results.</summary>
    public Layout<TKey, TValue> Grow(Tx tx)
    {
        if (_frontier == _slots.Length)
        {
            return Doubled().Grow(tx);
        }

        for (var slot = _frontier; slot < _frontier + SlotsInAStep; slot += 2)
        {
            Bucket<TKey, TValue> even = new(_depth), odd = new(_depth);
            for (var rest = _slots[slot]!.Read(tx); rest.TryPop(out var hash, out var key, out var value);)
            {
                (hash >> (32 - _depth) == slot ? ref even : ref odd).Add(hash, key, value);
            }

            if (_slots[slot + 1] is null)
            {
                Interlocked.CompareExchange(ref _slots[slot + 1], new(default) { Name = Name }, null);
            }

            _slots[slot]!.Write(tx, even);
            _slots[slot + 1]!.Write(tx, odd);
        }

        return new(_slots, _frontier + SlotsInAStep);
    }

    /// <summary>Merges the last few buckets that were split, and returns the layout that results.</summary>
    public Layout<TKey, TValue> Shrink(Tx tx)
    {
        var frontier = _frontier - SlotsInAStep;
        for (var slot = frontier; slot < _frontier; slot += 2)
        {
            var merged = _slots[slot]!.Read(tx) with { Depth = (byte)(_depth - 1) };
            for (var rest = _slots[slot + 1]!.Swap(tx, default); rest.TryPop(out var hash, out var key, out var value);)
            {
                merged.Add(hash, key, value);
            }

            _slots[slot]!.Write(tx, merged);
        }

        return frontier > 0 ? new(_slots, frontier) : Halved();
    }

    /// <summary>Returns the smallest layout, empty, to follow this one once all its variables have been blanked.</summary>
    public Layout<TKey, TValue> Restart(Tx tx)
    {
        // Blank at first and then written, so that a reader of an earlier state cannot take them for part of it.
        var cleared = Of(new Bucket<TKey, TValue>[FewestBuckets], Name);
        foreach (var variable in cleared.Variables)
        {
            variable.Write(tx, new(cleared._depth));
        }

        return cleared;
    }

    // Keys in one bucket conflict, so a small table has a bucket for each. In a large one two users seldom meet anyway.
    private static long BucketsFor(long count) => Math.Max(Math.Min(((count * 4) + 2) / 3, BucketsEnoughToShare), count / 3);

    private Layout<TKey, TValue> Doubled()
    {
        var slots = new TVar<Bucket<TKey, TValue>>?[_slots.Length * 2];
        for (var slot = 0; slot < _slots.Length; slot++)
        {
            slots[slot * 2] = _slots[slot];
        }

        return new(slots, 0);
    }

    private Layout<TKey, TValue> Halved()
    {
        var slots = new TVar<Bucket<TKey, TValue>>?[_slots.Length / 2];
        for (var slot = 0; slot < slots.Length; slot++)
        {
            slots[slot] = _slots[slot * 2];
        }

        return new(slots, slots.Length);
    }
}
