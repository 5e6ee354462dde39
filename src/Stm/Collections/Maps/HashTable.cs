using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;

namespace Stm;

/// <summary>The table behind <see cref="TMap{TKey, TValue}"/> and <see cref="TSet{T}"/>.</summary>
/// <remarks>
/// An operation reads one variable, its bucket. It finds that through the last committed layout, which it does not
/// read transactionally, so resizing conflicts only with users of the few buckets that each step moves.
/// </remarks>
internal sealed partial class HashTable<TKey, TValue> : Table<TKey, TValue>
{
    // Null only for a value type's default comparer.
    private readonly IEqualityComparer<TKey>? _comparer;
    private readonly bool _allowsNull;
    private readonly TVar<Layout<TKey, TValue>> _layout;
    private readonly StripedSum _count;

    /// <param name="entries">The initial entries.</param>
    /// <param name="comparer">Null means the default comparer.</param>
    /// <param name="allowsNull">Whether null is a key like any other.</param>
    /// <param name="name">The collection's name.</param>
    public HashTable(ReadOnlySpan<KeyValuePair<TKey, TValue>> entries, IEqualityComparer<TKey>? comparer, bool allowsNull, string? name)
        : base(name)
    {
        _allowsNull = allowsNull;
        comparer ??= EqualityComparer<TKey>.Default;
        _comparer = typeof(TKey).IsValueType && ReferenceEquals(comparer, EqualityComparer<TKey>.Default) ? null : comparer;
        var buckets = Layout<TKey, TValue>.NewBuckets(entries.Length);
        foreach (var (key, value) in entries)
        {
            var hash = HashOf(key);
            ref var bucket = ref buckets[hash >> (32 - buckets[0].Depth)];
            if (bucket.Contains(hash, key, _comparer, out _))
            {
                throw Duplicate(key);
            }

            bucket.Add(hash, key, value);
        }

        _layout = new(Layout<TKey, TValue>.Of(buckets, Names.Part(name, "item"))) { Name = Names.Part(name, "layout") };
        _count = new(entries.Length, buckets.Length >= BucketsWorthStriping, Names.Part(name, "count"));
    }

    public IEqualityComparer<TKey> Comparer => _comparer ?? EqualityComparer<TKey>.Default;

    public long CommittedCount => _count.Estimate;

    public int BucketCount => _layout.Value.BucketCount;

    public override IEnumerable<KeyValuePair<TKey, TValue>> Committed
    {
        get
        {
            foreach (var variable in _layout.Value.Variables)
            {
                for (var rest = variable.Value; rest.TryPop(out _, out var key, out var value);)
                {
                    yield return new(key, value);
                }
            }
        }
    }

    public override int Count(Tx tx) => checked((int)_count.Read(tx));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public override bool TryGetValue(Tx tx, TKey key, [MaybeNullWhen(false)] out TValue value)
    {
        // Only the entry that is wanted is copied. Nothing is done with it until the read has been confirmed.
        var hash = HashOf(key);
        var variable = _layout.Value.Find(hash, out var depth);
        ref readonly var bucket = ref variable.Peek(out var word);
        if (!bucket.TryExtract(hash, out var found, out var candidate, out var result, out var overflow) || bucket.Depth != depth || !variable.Confirm(tx, word))
        {
            (found, result) = LookUpInCopy(tx, hash, key);
        }
        else if (!found || !Bucket<TKey, TValue>.AreEqual(candidate, key, _comparer))
        {
            (found, result) = Bucket<TKey, TValue>.Find(overflow, hash, key, _comparer) is { } node ? (true, node.Value) : (false, default!);
        }

        value = result;
        return found;
    }

    public override bool Put(Tx tx, TKey key, TValue value, bool replace)
    {
        var hash = HashOf(key);
        var variable = ReadBucket(tx, hash, out var bucket);
        if (!bucket.Contains(hash, key, _comparer, out var place))
        {
            bucket.Add(hash, key, value);
            variable.WriteIn(tx.Log, in bucket);
            AddedOrRemoved(tx, key, value, isRemoval: false);
            Counted(tx, hash, 1);
            GrowIfFlooded(tx, variable, bucket.Count());
            return true;
        }

        if (replace)
        {
            Replaced(tx, bucket.KeyAt(place), value);
            bucket.Replace(place, value);
            variable.WriteIn(tx.Log, in bucket);
        }

        return false;
    }

    public override bool Remove(Tx tx, TKey key, [MaybeNullWhen(false)] out TValue value)
    {
        var hash = HashOf(key);
        var variable = ReadBucket(tx, hash, out var bucket);
        if (!bucket.Contains(hash, key, _comparer, out var place))
        {
            value = default;
            return false;
        }

        (key, value) = (bucket.KeyAt(place), bucket.ValueAt(place));
        bucket.Remove(place);
        variable.WriteIn(tx.Log, in bucket);
        AddedOrRemoved(tx, key, value, isRemoval: true);
        Counted(tx, hash, -1);
        return true;
    }

    public override void Clear(Tx tx)
    {
        var layout = _layout.Read(tx);
        foreach (var variable in layout.Variables)
        {
            for (var rest = variable.Swap(tx, default); rest.TryPop(out _, out var key, out var value);)
            {
                AddedOrRemoved(tx, key, value, isRemoval: true);
            }
        }

        _layout.Write(tx, layout.Restart(tx));
        _count.Write(tx, 0);
    }

    public override Cursor<KeyValuePair<TKey, TValue>> Start() => new Walk(this).MoveNext;

    /// <summary>Writes every bucket as it is, a few at a time, so that no transaction that read one before can commit after.</summary>
    protected override async Task FenceAsync(CancellationToken cancellationToken)
    {
        const int BucketsAtATime = 32;
        for (var start = 0L; start <= uint.MaxValue;)
        {
            start = await Atomic.RunAsync(start, Rewrite, cancellationToken).ConfigureAwait(false);
        }

        long Rewrite(Tx tx, long hash)
        {
            for (var i = 0; i < BucketsAtATime && hash <= uint.MaxValue; i++)
            {
                var variable = ReadBucket(tx, (uint)hash, out var bucket);
                variable.WriteIn(tx.Log, in bucket);
                hash = bucket.RangeEnd(hash);
            }

            return hash;
        }
    }

    /// <summary>Multiplies by 2^64 over the golden ratio, which spreads consecutive codes evenly over the top bits.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private uint HashOf(TKey key)
    {
        if (key is null && !_allowsNull)
        {
            ThrowNullKey(key);
        }

        var code = typeof(TKey).IsValueType && _comparer is null ? EqualityComparer<TKey>.Default.GetHashCode(key!)
            : key is null ? 0
            : _comparer!.GetHashCode(key);
        return (uint)(((uint)code * 0x9E3779B97F4A7C15) >> 32);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private (bool Found, TValue Value) LookUpInCopy(Tx tx, uint hash, TKey key)
    {
        ReadBucket(tx, hash, out var bucket);
        return (bucket.TryGetValue(hash, key, _comparer, out var value), value!);
    }

    /// <summary>Returns the hash's variable. The bucket is wide, and as a result it would be copied twice more.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private TVar<Bucket<TKey, TValue>> ReadBucket(Tx tx, uint hash, out Bucket<TKey, TValue> bucket)
    {
        var variable = _layout.Value.Find(hash, out var depth);
        bucket = variable.Read(tx);
        return bucket.Depth == depth ? variable : ReadInOwnLayout(tx, hash, out bucket);
    }

    /// <summary>For a transaction that has itself resized the table, or that sees it as it was at another time.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private TVar<Bucket<TKey, TValue>> ReadInOwnLayout(Tx tx, uint hash, out Bucket<TKey, TValue> bucket)
    {
        var variable = _layout.Read(tx).Find(hash, out _);
        bucket = variable.Read(tx);
        return variable;
    }

    /// <summary>Visits the entries in the order of their hashes' ranges, which a resize on the way cannot disturb.</summary>
    internal struct Walk(HashTable<TKey, TValue> table)
    {
        private Bucket<TKey, TValue> _rest;
        private long _nextHash;

        public bool MoveNext(Tx tx, out KeyValuePair<TKey, TValue> entry)
        {
            while (_rest.TryPop(out var hash, out var key, out _))
            {
                // The loop's body may have changed or removed the entry since its bucket was read.
                if (table.LookUpInCopy(tx, hash, key) is (true, var value))
                {
                    entry = new(key, value);
                    return true;
                }
            }

            while (_nextHash <= uint.MaxValue)
            {
                table.ReadBucket(tx, (uint)_nextHash, out _rest);
                _nextHash = _rest.RangeEnd(_nextHash);
                if (_rest.TryPop(out _, out var key, out var value))
                {
                    entry = new(key, value);
                    return true;
                }
            }

            entry = default;
            return false;
        }
    }
}
