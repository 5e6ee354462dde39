using System.Collections;
using System.Diagnostics.CodeAnalysis;

namespace Stm;

/// <summary>A live view of a <see cref="TMap{TKey, TValue}"/> or a <see cref="TSortedMap{TKey, TValue}"/> as an ordinary dictionary.</summary>
/// <remarks>
/// Inside a transaction, every member is part of it, and an enumerator works until it ends. Outside, a read gives committed
/// data, an enumeration sees one state, and a write throws <see cref="InvalidOperationException"/>.
/// </remarks>
/// <typeparam name="TKey">The type of the keys.</typeparam>
/// <typeparam name="TValue">The type of the values.</typeparam>
[SuppressMessage("Naming", "CA1710", Justification = "It is a view of a collection, not a collection of its own.")]
public sealed class TDictionaryView<TKey, TValue> : IDictionary<TKey, TValue>, IReadOnlyDictionary<TKey, TValue>
    where TKey : notnull
{
    private readonly Table<TKey, TValue> _table;
    private readonly LiveCollection<KeyValuePair<TKey, TValue>> _entries;

    internal TDictionaryView(Table<TKey, TValue> table)
    {
        _table = table;
        _entries = new(table.Count, table.Start, Holds);
        Keys = new LiveCollection<TKey>(table.Count, table.StartKeys, (tx, key) => table.TryGetValue(tx, key, out _));
        Values = new LiveCollection<TValue>(table.Count, table.StartValues, null);
    }

    /// <summary>The number of keys.</summary>
    /// <remarks>
    /// Read through <see cref="ICollection{T}"/> outside a transaction, it copies the collection, so that a <c>CopyTo</c> that
    /// follows on the same thread has as many items to give. LINQ's <c>ToList</c> and <c>OrderBy</c> depend on that.
    /// </remarks>
    public int Count => _entries.Count;

    /// <summary>A live, read-only view of the keys.</summary>
    public ICollection<TKey> Keys { get; }

    /// <summary>A live, read-only view of the values.</summary>
    public ICollection<TValue> Values { get; }

    int ICollection<KeyValuePair<TKey, TValue>>.Count => _entries.CountForCopying;

    bool ICollection<KeyValuePair<TKey, TValue>>.IsReadOnly => false;

    IEnumerable<TKey> IReadOnlyDictionary<TKey, TValue>.Keys => Keys;

    IEnumerable<TValue> IReadOnlyDictionary<TKey, TValue>.Values => Values;

    /// <summary>The key's value. Unlike the map's <c>Get</c>, it never waits.</summary>
    /// <param name="key">The key.</param>
    /// <exception cref="KeyNotFoundException">The key is read, and is absent.</exception>
    /// <exception cref="InvalidOperationException">It is set outside a transaction.</exception>
    public TValue this[TKey key]
    {
        get => TryGetValue(key, out var value) ? value : throw new KeyNotFoundException($"The given key '{key}' was not present in the dictionary.");
        set => _table.Put(Live.For("Setting IDictionary.this[key]"), key, value, replace: true);
    }

    /// <inheritdoc/>
    public bool ContainsKey(TKey key) => TryGetValue(key, out _);

    /// <inheritdoc/>
    public bool TryGetValue(TKey key, [MaybeNullWhen(false)] out TValue value)
    {
        (var found, value) = Live.Read((Table: _table, Key: key), static (tx, call) => (call.Table.TryGetValue(tx, call.Key, out var value), value));
        return found;
    }

    /// <inheritdoc/>
    public void Add(TKey key, TValue value) => _table.Add(Live.For("IDictionary.Add"), key, value);

    /// <inheritdoc/>
    public bool Remove(TKey key) => _table.Remove(Live.For("IDictionary.Remove"), key, out _);

    /// <inheritdoc/>
    public void Clear() => _table.Clear(Live.For("IDictionary.Clear"));

    /// <inheritdoc/>
    public IEnumerator<KeyValuePair<TKey, TValue>> GetEnumerator() => _entries.GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    void ICollection<KeyValuePair<TKey, TValue>>.Add(KeyValuePair<TKey, TValue> item) => Add(item.Key, item.Value);

    bool ICollection<KeyValuePair<TKey, TValue>>.Contains(KeyValuePair<TKey, TValue> item) => _entries.Contains(item);

    bool ICollection<KeyValuePair<TKey, TValue>>.Remove(KeyValuePair<TKey, TValue> item) => Holds(Live.For("IDictionary.Remove"), item) && Remove(item.Key);

    void ICollection<KeyValuePair<TKey, TValue>>.CopyTo(KeyValuePair<TKey, TValue>[] array, int arrayIndex) => _entries.CopyTo(array, arrayIndex);

    private bool Holds(Tx tx, KeyValuePair<TKey, TValue> item) =>
        _table.TryGetValue(tx, item.Key, out var value) && EqualityComparer<TValue>.Default.Equals(value, item.Value);
}
