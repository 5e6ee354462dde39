using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;

namespace Stm;

/// <summary>The table behind <see cref="TMap{TKey, TValue}"/> and <see cref="TSet{T}"/>.</summary>
/// <remarks>
/// An operation reads one variable, its bucket. It finds that through the last committed layout, which it does not
/// read transactionally, so resizing conflicts only with users of the few buckets that each step moves.
/// </remarks>
internal sealed partial class HashTable<TKey, TValue>
{
    // Null only for a value type's default comparer.
    private readonly IEqualityComparer<TKey>? _comparer;
    private readonly TVar<Layout<TKey, TValue>> _layout;
    private readonly StripedSum _count;

    /// <param name="entries">The initial entries.</param>
    /// <param name="comparer">Null means the default comparer.</param>
    /// <param name="onDuplicate">Told of each entry that is left out because its key came earlier.</param>
    public HashTable(ReadOnlySpan<KeyValuePair<TKey, TValue>> entries, IEqualityComparer<TKey>? comparer, Action<TKey>? onDuplicate)
    {
        comparer ??= EqualityComparer<TKey>.Default;
        _comparer = typeof(TKey).IsValueType && ReferenceEquals(comparer, EqualityComparer<TKey>.Default) ? null : comparer;
        var buckets = Layout<TKey, TValue>.NewBuckets(entries.Length);
        var count = 0;
        foreach (var (key, value) in entries)
        {
            var hash = HashOf(key);
            ref var bucket = ref buckets[hash >> (32 - buckets[0].Depth)];
            if (bucket.Contains(hash, key, _comparer, out _))
            {
                onDuplicate?.Invoke(key);
                continue;
            }

            bucket.Add(hash, key, value);
            count++;
        }

        _layout = new(Layout<TKey, TValue>.Of(buckets, null));
        _count = new(count, buckets.Length >= BucketsWorthStriping, null);
    }

    /// <summary>Copies a table that is not yet in use into variables with names.</summary>
    public HashTable(HashTable<TKey, TValue> unnamed, string? name)
    {
        var layout = unnamed._layout.Value;
        _comparer = unnamed._comparer;
        _layout = new(layout.Named(Names.Part(name, "item"))) { Name = Names.Part(name, "layout") };
        _count = new(unnamed.CommittedCount, layout.BucketCount >= BucketsWorthStriping, Names.Part(name, "count"));
    }

    public IEqualityComparer<TKey> Comparer => _comparer ?? EqualityComparer<TKey>.Default;

    public long CommittedCount => _count.Estimate;

    public int BucketCount => _layout.Value.BucketCount;

    public IEnumerable<KeyValuePair<TKey, TValue>> Committed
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

    public int Count(Tx tx) => checked((int)_count.Read(tx));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryGetValue(Tx tx, TKey key, [MaybeNullWhen(false)] out TValue value)
    {
        var hash = HashOf(key);
        ReadBucket(tx, hash, out var bucket);
        return bucket.TryGetValue(hash, key, _comparer, out value);
    }

    /// <summary>Returns whether the key is new. One that is not gets the value only if <paramref name="replace"/> says so.</summary>
    public bool Put(Tx tx, TKey key, TValue value, bool replace)
    {
        var hash = HashOf(key);
        var variable = ReadBucket(tx, hash, out var bucket);
        if (!bucket.Contains(hash, key, _comparer, out var place))
        {
            bucket.Add(hash, key, value);
            variable.Write(tx, bucket);
            Resized(tx, hash, 1, bucket.IsLongerThan(LongestLikelyBucket));
            return true;
        }

        if (replace)
        {
            bucket.Replace(place, value);
            variable.Write(tx, bucket);
        }

        return false;
    }

    public bool Remove(Tx tx, TKey key, [MaybeNullWhen(false)] out TValue value)
    {
        var hash = HashOf(key);
        var variable = ReadBucket(tx, hash, out var bucket);
        if (!bucket.Contains(hash, key, _comparer, out var place))
        {
            value = default;
            return false;
        }

        value = bucket.ValueAt(place);
        bucket.Remove(place);
        variable.Write(tx, bucket);
        Resized(tx, hash, -1, isOverlong: false);
        return true;
    }

    public void Clear(Tx tx)
    {
        _layout.Write(tx, _layout.Read(tx).Clear(tx));
        _count.Write(tx, 0);
    }

    /// <summary>Writes every bucket as it is, a few at a time, so that no transaction that read one before can commit after.</summary>
    public async Task RewriteAsync(CancellationToken cancellationToken)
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
                variable.Write(tx, bucket);
                hash = bucket.RangeEnd(hash);
            }

            return hash;
        }
    }

    /// <summary>Multiplies by 2^64 over the golden ratio, which spreads consecutive codes evenly over the top bits.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private uint HashOf(TKey key)
    {
        var code = typeof(TKey).IsValueType && _comparer is null ? EqualityComparer<TKey>.Default.GetHashCode(key!)
            : key is null ? 0
            : _comparer!.GetHashCode(key);
        return (uint)(((uint)code * 0x9E3779B97F4A7C15) >> 32);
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
    internal ref struct Enumerator(HashTable<TKey, TValue> table, Tx tx)
    {
        private readonly Tx _tx = tx;
        private Bucket<TKey, TValue> _rest;
        private long _nextHash;

        public KeyValuePair<TKey, TValue> Current { get; private set; }

        public bool MoveNext()
        {
            while (_rest.TryPop(out var hash, out var key, out _))
            {
                // The loop's body may have changed or removed the entry since its bucket was read.
                table.ReadBucket(_tx, hash, out var bucket);
                if (bucket.TryGetValue(hash, key, table._comparer, out var value))
                {
                    Current = new(key, value);
                    return true;
                }
            }

            while (_nextHash <= uint.MaxValue)
            {
                table.ReadBucket(_tx, (uint)_nextHash, out _rest);
                _nextHash = _rest.RangeEnd(_nextHash);
                if (_rest.TryPop(out _, out var key, out var value))
                {
                    Current = new(key, value);
                    return true;
                }
            }

            return false;
        }
    }
}
