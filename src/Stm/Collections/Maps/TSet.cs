using System.Collections;
using System.Diagnostics;

namespace Stm;

/// <summary>A hash set. Transactions on different items seldom conflict, and it grows and shrinks in small steps.</summary>
/// <typeparam name="T">The type of the items. Null is an item like any other.</typeparam>
[DebuggerDisplay("{DebuggerText,nq}")]
[DebuggerTypeProxy(typeof(CollectionDebugView))]
public sealed partial class TSet<T> : IInspectable
{
    private readonly HashTable<T, ValueTuple> _table;
    private TSetView<T>? _view;

    /// <summary>Makes an empty set that uses the default comparer.</summary>
    public TSet()
        : this(comparer: null)
    {
    }

    /// <summary>Makes an empty set.</summary>
    /// <param name="comparer">Compares the items. Null means the default comparer.</param>
    public TSet(IEqualityComparer<T>? comparer) => _table = new([], comparer, allowsNull: true, null);

    /// <summary>Makes a set that starts with the given items.</summary>
    /// <param name="collection">The items. Repeats are left out.</param>
    /// <param name="comparer">Compares the items. Null means the default comparer.</param>
    public TSet(IEnumerable<T> collection, IEqualityComparer<T>? comparer = null)
    {
        ArgumentNullException.ThrowIfNull(collection);
        _table = new([.. collection.Distinct(comparer).Select(item => KeyValuePair.Create(item, default(ValueTuple)))], comparer, allowsNull: true, null);
    }

    /// <inheritdoc cref="TQueue{T}.Name"/>
    public string? Name
    {
        get;
        init => (field, _table) = (value, new([.. _table.Committed], Comparer, allowsNull: true, value));
    }

    /// <summary>What compares the items.</summary>
    public IEqualityComparer<T> Comparer => _table.Comparer;

    IEnumerable IInspectable.CommittedItems => _table.Committed.Select(entry => entry.Key);

    internal string DebuggerText => $"Count = {_table.CommittedCount}";

    /// <summary>Returns the exact number of items. It conflicts with every addition and removal, except under <c>Atomic.Read</c>.</summary>
    /// <param name="tx">The transaction.</param>
    public int Count(Tx tx) => _table.Count(tx);

    /// <summary>Returns whether there is no item. It conflicts as <see cref="Count"/> does.</summary>
    /// <param name="tx">The transaction.</param>
    public bool IsEmpty(Tx tx) => Count(tx) == 0;

    /// <summary>Returns whether the item is there.</summary>
    /// <param name="tx">The transaction.</param>
    /// <param name="item">The item.</param>
    public bool Contains(Tx tx, T item) => _table.TryGetValue(tx, item, out _);

    /// <summary>Adds the item, or returns false if it is there already.</summary>
    /// <inheritdoc cref="Contains"/>
    public bool Add(Tx tx, T item) => _table.Put(tx, item, default, replace: false);

    /// <summary>Removes the item, or returns false if it is absent.</summary>
    /// <inheritdoc cref="Contains"/>
    public bool Remove(Tx tx, T item) => _table.Remove(tx, item, out _);

    /// <summary>Removes every item, in time proportional to their number.</summary>
    /// <param name="tx">The transaction.</param>
    public void Clear(Tx tx) => _table.Clear(tx);

    /// <summary>Returns the items for a <c>foreach</c>, in no particular order and without copying them.</summary>
    /// <remarks>The loop may change the set. An item that it adds may or may not be visited.</remarks>
    /// <param name="tx">The transaction. Under <c>Atomic.Read</c>, writers go on meanwhile.</param>
    public Enumerator Enumerate(Tx tx) => new(_table, tx);

    /// <summary>Returns a copy of the items, in no particular order.</summary>
    /// <param name="tx">The transaction. Under <c>Atomic.Read</c>, writers go on meanwhile.</param>
    public T[] ToArray(Tx tx) => _table.StartKeys().ToArray(tx);

    /// <summary>Returns a live view of the set as an <see cref="ISet{T}"/>. Reads work anywhere, and writes need a transaction.</summary>
    public TSetView<T> AsSet() => _view ??= new(this, new(Count, _table.StartKeys, Contains));

    /// <summary>Visits a set's items inside one transaction.</summary>
    public ref struct Enumerator
    {
        private readonly Tx _tx;
        private HashTable<T, ValueTuple>.Walk _walk;
        private KeyValuePair<T, ValueTuple> _current;

        internal Enumerator(HashTable<T, ValueTuple> table, Tx tx)
        {
            _walk = new(table);
            _tx = tx;
        }

        /// <summary>The item that <see cref="MoveNext"/> reached.</summary>
        public readonly T Current => _current.Key;

        /// <summary>Lets <c>foreach</c> use this enumerator.</summary>
        public readonly Enumerator GetEnumerator() => this;

        /// <summary>Moves to the next item, or returns false if there is none.</summary>
        public bool MoveNext() => _walk.MoveNext(_tx, out _current);
    }
}
