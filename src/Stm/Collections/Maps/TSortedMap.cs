using System.Collections;
using System.Diagnostics;
using System.Diagnostics.CodeAnalysis;

namespace Stm;

/// <summary>A map that keeps its keys in order. Transactions on keys far apart in the order seldom conflict.</summary>
/// <remarks>It is a skip list, so a look-up takes logarithmic time. Where the order does not matter, <see cref="TMap{TKey, TValue}"/> is faster.</remarks>
/// <typeparam name="TKey">The type of the keys. A null key is an <see cref="ArgumentNullException"/>.</typeparam>
/// <typeparam name="TValue">The type of the values.</typeparam>
[DebuggerDisplay("{DebuggerText,nq}")]
[DebuggerTypeProxy(typeof(CollectionDebugView))]
public sealed partial class TSortedMap<TKey, TValue> : IInspectable
    where TKey : notnull
{
    private readonly SortedTable<TKey, TValue> _table;
    private TDictionaryView<TKey, TValue>? _view;

    /// <summary>Makes an empty map ordered by the default comparer.</summary>
    public TSortedMap()
        : this([])
    {
    }

    /// <summary>Makes an empty map.</summary>
    /// <param name="comparer">Orders the keys. Null means the default comparer.</param>
    public TSortedMap(IComparer<TKey>? comparer)
        : this([], comparer)
    {
    }

    /// <summary>Makes a map that starts with the given entries.</summary>
    /// <param name="collection">The entries, in any order.</param>
    /// <param name="comparer">Orders the keys. Null means the default comparer.</param>
    /// <exception cref="ArgumentException">A key is null, or comes twice.</exception>
    public TSortedMap(IEnumerable<KeyValuePair<TKey, TValue>> collection, IComparer<TKey>? comparer = null)
    {
        ArgumentNullException.ThrowIfNull(collection);
        _table = new(collection, comparer, null);
    }

    /// <inheritdoc cref="TQueue{T}.Name"/>
    public string? Name
    {
        get;
        init => (field, _table) = (value, new(_table.Committed, Comparer, value));
    }

    /// <summary>What orders the keys.</summary>
    public IComparer<TKey> Comparer => _table.Comparer;

    IEnumerable IInspectable.CommittedItems => _table.Committed;

    internal string DebuggerText => $"Count = {_table.CommittedCount}";

    /// <inheritdoc cref="TMap{TKey, TValue}.Count"/>
    public int Count(Tx tx) => _table.Count(tx);

    /// <summary>Returns whether there is no key.</summary>
    /// <param name="tx">The transaction.</param>
    public bool IsEmpty(Tx tx) => _table.IsEmpty(tx);

    /// <summary>Returns the entry with the least key, waiting while the map is empty.</summary>
    /// <param name="tx">The transaction.</param>
    public KeyValuePair<TKey, TValue> Min(Tx tx) =>
        TryGetMin(tx, out var entry) ? entry : tx.RetryFrom<KeyValuePair<TKey, TValue>>(tx.IsWholeBody(this) ? Min : null);

    /// <summary>Returns the entry with the greatest key, waiting while the map is empty.</summary>
    /// <param name="tx">The transaction.</param>
    public KeyValuePair<TKey, TValue> Max(Tx tx) =>
        TryGetMax(tx, out var entry) ? entry : tx.RetryFrom<KeyValuePair<TKey, TValue>>(tx.IsWholeBody(this) ? Max : null);

    /// <summary>Gets the entry with the least key, or returns false if the map is empty.</summary>
    /// <param name="tx">The transaction.</param>
    /// <param name="entry">The entry, or the default value.</param>
    public bool TryGetMin(Tx tx, out KeyValuePair<TKey, TValue> entry) => _table.TryGetMin(tx, out entry);

    /// <summary>Gets the entry with the greatest key, or returns false if the map is empty.</summary>
    /// <inheritdoc cref="TryGetMin"/>
    public bool TryGetMax(Tx tx, out KeyValuePair<TKey, TValue> entry) => _table.TryGetMax(tx, out entry);

    /// <summary>Returns a copy of the entries whose keys lie between two bounds, both included, in order.</summary>
    /// <param name="tx">The transaction.</param>
    /// <param name="from">The lower bound, which need not be a key of the map.</param>
    /// <param name="to">The upper bound. If it is less than <paramref name="from"/>, the result is empty.</param>
    public KeyValuePair<TKey, TValue>[] GetRange(Tx tx, TKey from, TKey to) =>
        _table.GetRange(tx, from ?? throw new ArgumentNullException(nameof(from)), to ?? throw new ArgumentNullException(nameof(to)));

    /// <summary>Returns the entries for a <c>foreach</c>, in the order of their keys and without copying them.</summary>
    /// <remarks>The loop may change the map. A key that it adds is visited if it is greater than the current one.</remarks>
    /// <param name="tx">The transaction. Under <c>Atomic.Read</c>, writers go on meanwhile.</param>
    public Enumerator Enumerate(Tx tx) => new(_table, tx);

    /// <summary>Returns a copy of the entries, in the order of their keys.</summary>
    /// <param name="tx">The transaction. Under <c>Atomic.Read</c>, writers go on meanwhile.</param>
    public KeyValuePair<TKey, TValue>[] ToArray(Tx tx) => _table.Start().ToArray(tx);

    /// <inheritdoc cref="TMap{TKey, TValue}.ContainsKey"/>
    public bool ContainsKey(Tx tx, TKey key) => _table.TryGetValue(tx, key, out _);

    /// <inheritdoc cref="TMap{TKey, TValue}.Get"/>
    public TValue Get(Tx tx, TKey key) => TryGetValue(tx, key, out var value) ? value : tx.RetryFrom<TValue>(tx.IsWholeBody(this) ? Get : null);

    /// <inheritdoc cref="TMap{TKey, TValue}.TryGetValue"/>
    public bool TryGetValue(Tx tx, TKey key, [MaybeNullWhen(false)] out TValue value) => _table.TryGetValue(tx, key, out value);

    /// <inheritdoc cref="TMap{TKey, TValue}.GetValueOrDefault(Tx, TKey)"/>
    public TValue? GetValueOrDefault(Tx tx, TKey key) => TryGetValue(tx, key, out var value) ? value : default;

    /// <inheritdoc cref="TMap{TKey, TValue}.GetValueOrDefault(Tx, TKey, TValue)"/>
    public TValue GetValueOrDefault(Tx tx, TKey key, TValue defaultValue) => TryGetValue(tx, key, out var value) ? value : defaultValue;

    /// <inheritdoc cref="TMap{TKey, TValue}.GetOrAdd"/>
    public TValue GetOrAdd(Tx tx, TKey key, Func<TKey, TValue> valueFactory) => _table.GetOrAdd(tx, key, valueFactory);

    /// <inheritdoc cref="TMap{TKey, TValue}.AddOrUpdate(Tx, TKey, TValue, Func{TKey, TValue, TValue})"/>
    public TValue AddOrUpdate(Tx tx, TKey key, TValue addValue, Func<TKey, TValue, TValue> updateValueFactory) =>
        _table.AddOrUpdate(tx, key, addValue, updateValueFactory);

    /// <inheritdoc cref="TMap{TKey, TValue}.AddOrUpdate(Tx, TKey, Func{TKey, TValue}, Func{TKey, TValue, TValue})"/>
    public TValue AddOrUpdate(Tx tx, TKey key, Func<TKey, TValue> addValueFactory, Func<TKey, TValue, TValue> updateValueFactory) =>
        _table.AddOrUpdate(tx, key, addValueFactory, updateValueFactory);

    /// <inheritdoc cref="TMap{TKey, TValue}.Set"/>
    public void Set(Tx tx, TKey key, TValue value) => _table.Put(tx, key, value, replace: true);

    /// <inheritdoc cref="TMap{TKey, TValue}.Add"/>
    public void Add(Tx tx, TKey key, TValue value) => _table.Add(tx, key, value);

    /// <inheritdoc cref="TMap{TKey, TValue}.TryAdd"/>
    public bool TryAdd(Tx tx, TKey key, TValue value) => _table.Put(tx, key, value, replace: false);

    /// <inheritdoc cref="TMap{TKey, TValue}.Remove(Tx, TKey)"/>
    public bool Remove(Tx tx, TKey key) => Remove(tx, key, out _);

    /// <inheritdoc cref="TMap{TKey, TValue}.Remove(Tx, TKey, out TValue)"/>
    public bool Remove(Tx tx, TKey key, [MaybeNullWhen(false)] out TValue value) => _table.Remove(tx, key, out value);

    /// <inheritdoc cref="TMap{TKey, TValue}.Take"/>
    public TValue Take(Tx tx, TKey key) => Remove(tx, key, out var value) ? value : tx.RetryFrom<TValue>(tx.IsWholeBody(this) ? Take : null);

    /// <inheritdoc cref="TMap{TKey, TValue}.Clear"/>
    public void Clear(Tx tx) => _table.Clear(tx);

    /// <inheritdoc cref="TMap{TKey, TValue}.Keys"/>
    public TKey[] Keys(Tx tx) => _table.StartKeys().ToArray(tx);

    /// <inheritdoc cref="TMap{TKey, TValue}.Values"/>
    public TValue[] Values(Tx tx) => _table.StartValues().ToArray(tx);

    /// <inheritdoc cref="TMap{TKey, TValue}.AsDictionary"/>
    public TDictionaryView<TKey, TValue> AsDictionary() => _view ??= new(_table);

    /// <inheritdoc cref="TMap{TKey, TValue}.WatchChanges"/>
    public IAsyncEnumerable<IReadOnlyList<TMapChange<TKey, TValue>>> WatchChanges(CancellationToken cancellationToken = default) =>
        _table.WatchChanges(cancellationToken);

    /// <summary>Visits a sorted map's entries, in order, inside one transaction.</summary>
    public ref struct Enumerator
    {
        private readonly Tx _tx;
        private SortedTable<TKey, TValue>.Walk _walk;
        private KeyValuePair<TKey, TValue> _current;

        internal Enumerator(SortedTable<TKey, TValue> table, Tx tx)
        {
            _walk = new(table);
            _tx = tx;
        }

        /// <summary>The entry that <see cref="MoveNext"/> reached.</summary>
        public readonly KeyValuePair<TKey, TValue> Current => _current;

        /// <summary>Lets <c>foreach</c> use this enumerator.</summary>
        public readonly Enumerator GetEnumerator() => this;

        /// <summary>Moves to the next entry, or returns false if there is none.</summary>
        public bool MoveNext() => _walk.MoveNext(_tx, out _current);
    }
}
