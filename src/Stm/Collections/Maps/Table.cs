using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;

namespace Stm;

/// <summary>What the hashed and the sorted map share: everything but how the entries are stored.</summary>
internal abstract class Table<TKey, TValue>(string? name)
{
    private readonly ChangeFeed<TMapChange<TKey, TValue>> _changes = new(Names.Part(name, "changes"));

    /// <summary>The entries, read with no transaction.</summary>
    public abstract IEnumerable<KeyValuePair<TKey, TValue>> Committed { get; }

    public abstract int Count(Tx tx);

    public abstract bool TryGetValue(Tx tx, TKey key, [MaybeNullWhen(false)] out TValue value);

    /// <summary>Returns whether the key is new. One that is not gets the value only if <paramref name="replace"/> says so.</summary>
    public abstract bool Put(Tx tx, TKey key, TValue value, bool replace);

    public abstract bool Remove(Tx tx, TKey key, [MaybeNullWhen(false)] out TValue value);

    public abstract void Clear(Tx tx);

    public abstract Cursor<KeyValuePair<TKey, TValue>> Start();

    public void Add(Tx tx, TKey key, TValue value)
    {
        if (!Put(tx, key, value, replace: false))
        {
            throw Duplicate(key);
        }
    }

    public TValue GetOrAdd(Tx tx, TKey key, Func<TKey, TValue> valueFactory)
    {
        ArgumentNullException.ThrowIfNull(valueFactory);
        return TryGetValue(tx, key, out var value) ? value : Set(tx, key, valueFactory(key));
    }

    public TValue AddOrUpdate(Tx tx, TKey key, TValue addValue, Func<TKey, TValue, TValue> updateValueFactory)
    {
        ArgumentNullException.ThrowIfNull(updateValueFactory);
        return Set(tx, key, TryGetValue(tx, key, out var value) ? updateValueFactory(key, value) : addValue);
    }

    public TValue AddOrUpdate(Tx tx, TKey key, Func<TKey, TValue> addValueFactory, Func<TKey, TValue, TValue> updateValueFactory)
    {
        ArgumentNullException.ThrowIfNull(addValueFactory);
        ArgumentNullException.ThrowIfNull(updateValueFactory);
        return Set(tx, key, TryGetValue(tx, key, out var value) ? updateValueFactory(key, value) : addValueFactory(key));
    }

    public Cursor<TKey> StartKeys() => Start().Select(static entry => entry.Key);

    public Cursor<TValue> StartValues() => Start().Select(static entry => entry.Value);

    public IAsyncEnumerable<IReadOnlyList<TMapChange<TKey, TValue>>> WatchChanges(CancellationToken cancellationToken) => _changes.Watch(
        FenceAsync,
        tx => Start().Select(static entry => new TMapChange<TKey, TValue>(entry.Key, entry.Value, IsRemoval: false)).ToArray(tx),
        cancellationToken);

    protected static ArgumentException Duplicate(TKey key) =>
        new($"The key '{key}' has already been added. Use Set to replace a value, or TryAdd to keep it.");

    [DoesNotReturn]
    protected static void ThrowNullKey(TKey key) => throw new ArgumentNullException(nameof(key));

    /// <summary>Makes every writer now under way either commit first or run again.</summary>
    protected abstract Task FenceAsync(CancellationToken cancellationToken);

    /// <summary>Call it after reading what was changed, and with the key as it is stored, not as the caller spelt it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected void Replaced(Tx tx, TKey key, TValue value)
    {
        if (_changes.IsWatched)
        {
            _changes.Record(tx, new(key, value, IsRemoval: false));
        }
    }

    /// <inheritdoc cref="Replaced"/>
    protected void AddedOrRemoved(Tx tx, TKey key, TValue value, bool isRemoval)
    {
        CountedState.ForgetAll();
        if (_changes.IsWatched)
        {
            _changes.Record(tx, new(key, value, isRemoval));
        }
    }

    private TValue Set(Tx tx, TKey key, TValue value)
    {
        Put(tx, key, value, replace: true);
        return value;
    }
}
