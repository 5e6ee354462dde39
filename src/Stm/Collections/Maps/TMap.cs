using System.Collections;
using System.Diagnostics;
using System.Diagnostics.CodeAnalysis;

namespace Stm;

/// <summary>A hash map. Transactions on different keys seldom conflict, and it grows and shrinks in small steps.</summary>
/// <typeparam name="TKey">The type of the keys. A null key is an <see cref="ArgumentNullException"/>.</typeparam>
/// <typeparam name="TValue">The type of the values.</typeparam>
[DebuggerDisplay("{DebuggerText,nq}")]
[DebuggerTypeProxy(typeof(CollectionDebugView))]
public sealed partial class TMap<TKey, TValue> : IInspectable
    where TKey : notnull
{
    private readonly HashTable<TKey, TValue> _table;
    private TDictionaryView<TKey, TValue>? _view;

    /// <summary>Makes an empty map that uses the default comparer.</summary>
    public TMap()
        : this(comparer: null)
    {
    }

    /// <summary>Makes an empty map.</summary>
    /// <param name="comparer">Compares the keys. Null means the default comparer.</param>
    public TMap(IEqualityComparer<TKey>? comparer) => _table = new([], comparer, allowsNull: false, null);

    /// <summary>Makes a map that starts with the given entries.</summary>
    /// <param name="collection">The entries.</param>
    /// <param name="comparer">Compares the keys. Null means the default comparer.</param>
    /// <exception cref="ArgumentException">A key is null, or comes twice.</exception>
    public TMap(IEnumerable<KeyValuePair<TKey, TValue>> collection, IEqualityComparer<TKey>? comparer = null)
    {
        ArgumentNullException.ThrowIfNull(collection);
        _table = new([.. collection], comparer, allowsNull: false, null);
    }

    /// <inheritdoc cref="TQueue{T}.Name"/>
    public string? Name
    {
        get;
        init => (field, _table) = (value, new([.. _table.Committed], Comparer, allowsNull: false, value));
    }

    /// <summary>What compares the keys.</summary>
    public IEqualityComparer<TKey> Comparer => _table.Comparer;

    IEnumerable IInspectable.CommittedItems => _table.Committed;

    internal int BucketCount => _table.BucketCount;

    internal string DebuggerText => $"Count = {_table.CommittedCount}";

    /// <summary>Returns the exact number of keys. It conflicts with every addition and removal, except under <c>Atomic.Read</c>.</summary>
    /// <param name="tx">The transaction.</param>
    public int Count(Tx tx) => _table.Count(tx);

    /// <summary>Returns whether there is no key. It conflicts as <see cref="Count"/> does.</summary>
    /// <param name="tx">The transaction.</param>
    public bool IsEmpty(Tx tx) => Count(tx) == 0;

    /// <summary>Returns whether the key is there.</summary>
    /// <param name="tx">The transaction.</param>
    /// <param name="key">The key.</param>
    public bool ContainsKey(Tx tx, TKey key) => TryGetValue(tx, key, out _);

    /// <summary>Returns the key's value, waiting while the key is absent.</summary>
    /// <inheritdoc cref="ContainsKey"/>
    public TValue Get(Tx tx, TKey key) => TryGetValue(tx, key, out var value) ? value : tx.RetryFrom<TValue>(tx.IsWholeBody(this) ? Get : null);

    /// <summary>Gets the key's value, or returns false if the key is absent.</summary>
    /// <param name="tx">The transaction.</param>
    /// <param name="key">The key.</param>
    /// <param name="value">Its value, or the default value.</param>
    public bool TryGetValue(Tx tx, TKey key, [MaybeNullWhen(false)] out TValue value) => _table.TryGetValue(tx, key, out value);

    /// <summary>Returns the key's value, or the type's default value if the key is absent.</summary>
    /// <inheritdoc cref="ContainsKey"/>
    public TValue? GetValueOrDefault(Tx tx, TKey key) => TryGetValue(tx, key, out var value) ? value : default;

    /// <summary>Returns the key's value, or <paramref name="defaultValue"/> if the key is absent.</summary>
    /// <param name="tx">The transaction.</param>
    /// <param name="key">The key.</param>
    /// <param name="defaultValue">The result for an absent key.</param>
    public TValue GetValueOrDefault(Tx tx, TKey key, TValue defaultValue) => TryGetValue(tx, key, out var value) ? value : defaultValue;

    /// <summary>Returns the key's value, first adding one if the key is absent.</summary>
    /// <param name="tx">The transaction.</param>
    /// <param name="key">The key.</param>
    /// <param name="valueFactory">Makes the value. It runs at once, and again if the transaction does.</param>
    public TValue GetOrAdd(Tx tx, TKey key, Func<TKey, TValue> valueFactory) => _table.GetOrAdd(tx, key, valueFactory);

    /// <summary>Adds the key if it is absent, and otherwise replaces its value with a function of it. Returns the new value.</summary>
    /// <param name="tx">The transaction.</param>
    /// <param name="key">The key.</param>
    /// <param name="addValue">The value for an absent key.</param>
    /// <param name="updateValueFactory">Makes the new value from the key and the old one. It runs at once, and again if the transaction does.</param>
    public TValue AddOrUpdate(Tx tx, TKey key, TValue addValue, Func<TKey, TValue, TValue> updateValueFactory) =>
        _table.AddOrUpdate(tx, key, addValue, updateValueFactory);

    /// <inheritdoc cref="AddOrUpdate(Tx, TKey, TValue, Func{TKey, TValue, TValue})"/>
    /// <param name="tx">The transaction.</param>
    /// <param name="key">The key.</param>
    /// <param name="addValueFactory">Makes the value for an absent key.</param>
    /// <param name="updateValueFactory">Makes the new value from the key and the old one. It runs at once, and again if the transaction does.</param>
    public TValue AddOrUpdate(Tx tx, TKey key, Func<TKey, TValue> addValueFactory, Func<TKey, TValue, TValue> updateValueFactory) =>
        _table.AddOrUpdate(tx, key, addValueFactory, updateValueFactory);

    /// <summary>Gives the key a value, whether or not it has one.</summary>
    /// <param name="tx">The transaction.</param>
    /// <param name="key">The key.</param>
    /// <param name="value">The value.</param>
    public void Set(Tx tx, TKey key, TValue value) => _table.Put(tx, key, value, replace: true);

    /// <summary>Adds a key that must be absent.</summary>
    /// <inheritdoc cref="Set"/>
    /// <exception cref="ArgumentException">The key is there already.</exception>
    public void Add(Tx tx, TKey key, TValue value) => _table.Add(tx, key, value);

    /// <summary>Adds a key, or returns false if it is there already.</summary>
    /// <inheritdoc cref="Set"/>
    public bool TryAdd(Tx tx, TKey key, TValue value) => _table.Put(tx, key, value, replace: false);

    /// <summary>Removes the key, or returns false if it is absent.</summary>
    /// <inheritdoc cref="ContainsKey"/>
    public bool Remove(Tx tx, TKey key) => Remove(tx, key, out _);

    /// <summary>Removes the key and gets the value that it had, or returns false if it is absent.</summary>
    /// <inheritdoc cref="TryGetValue"/>
    public bool Remove(Tx tx, TKey key, [MaybeNullWhen(false)] out TValue value) => _table.Remove(tx, key, out value);

    /// <summary>Removes the key and returns the value that it had, waiting while the key is absent.</summary>
    /// <inheritdoc cref="ContainsKey"/>
    public TValue Take(Tx tx, TKey key) => Remove(tx, key, out var value) ? value : tx.RetryFrom<TValue>(tx.IsWholeBody(this) ? Take : null);

    /// <summary>Removes every key, in time proportional to their number.</summary>
    /// <param name="tx">The transaction.</param>
    public void Clear(Tx tx) => _table.Clear(tx);

    /// <summary>Returns the entries for a <c>foreach</c>, in no particular order and without copying them.</summary>
    /// <remarks>The loop may change the map. A key that it adds may or may not be visited.</remarks>
    /// <param name="tx">The transaction. Under <c>Atomic.Read</c>, writers go on meanwhile.</param>
    public Enumerator Enumerate(Tx tx) => new(_table, tx);

    /// <summary>Returns a copy of the entries, in no particular order.</summary>
    /// <param name="tx">The transaction. Under <c>Atomic.Read</c>, writers go on meanwhile.</param>
    public KeyValuePair<TKey, TValue>[] ToArray(Tx tx) => _table.Start().ToArray(tx);

    /// <summary>Returns a copy of the keys, in the same order as <c>ToArray</c>.</summary>
    /// <inheritdoc cref="ToArray"/>
    public TKey[] Keys(Tx tx) => _table.StartKeys().ToArray(tx);

    /// <summary>Returns a copy of the values, in the same order as <c>ToArray</c>.</summary>
    /// <inheritdoc cref="ToArray"/>
    public TValue[] Values(Tx tx) => _table.StartValues().ToArray(tx);

    /// <summary>Returns a live view of the map as an <see cref="IDictionary{TKey, TValue}"/>. Reads work anywhere, and writes need a transaction.</summary>
    public TDictionaryView<TKey, TValue> AsDictionary() => _view ??= new(_table);

    /// <summary>Yields the present entries as one batch of changes, and then batches of the changes committed since, in order.</summary>
    /// <remarks>
    /// A batch holds one or more whole transactions, and nothing is skipped, so a slow reader's backlog takes memory.
    /// Until the enumeration is disposed or collected, two writers of the map conflict if they commit at the same moment.
    /// </remarks>
    /// <param name="cancellationToken">Ends the stream with an <see cref="OperationCanceledException"/>.</param>
    public IAsyncEnumerable<IReadOnlyList<TMapChange<TKey, TValue>>> WatchChanges(CancellationToken cancellationToken = default) =>
        _table.WatchChanges(cancellationToken);

    /// <summary>Visits a map's entries inside one transaction.</summary>
    public ref struct Enumerator
    {
        private readonly Tx _tx;
        private HashTable<TKey, TValue>.Walk _walk;
        private KeyValuePair<TKey, TValue> _current;

        internal Enumerator(HashTable<TKey, TValue> table, Tx tx)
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
