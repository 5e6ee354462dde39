using System.Collections;
using System.Diagnostics.CodeAnalysis;

namespace Stm;

/// <summary>A live view of a <see cref="TArray{T}"/> as an ordinary list. As with an array, its elements can be set but its length is fixed.</summary>
/// <remarks>
/// Inside a transaction, every member is part of it, and an enumerator works until it ends. Outside, an enumeration sees one
/// state, a write throws <see cref="InvalidOperationException"/>, and each use of the indexer reads the latest committed value.
/// LINQ's <c>Select</c>, <c>Skip</c> and <c>Take</c> may use the indexer, so run them under <c>Atomic.Read</c> to see one state.
/// </remarks>
/// <typeparam name="T">The type of the elements.</typeparam>
[SuppressMessage("Naming", "CA1710", Justification = "It is a view of a collection, not a collection of its own.")]
public sealed class TListView<T> : IList<T>, IReadOnlyList<T>
{
    private readonly TArray<T> _array;
    private readonly LiveCollection<T> _items;

    internal TListView(TArray<T> array) => (_array, _items) = (array, new(_ => array.Length, Start, null));

    /// <summary>The number of elements.</summary>
    public int Count => _array.Length;

    bool ICollection<T>.IsReadOnly => true;

    /// <summary>An element.</summary>
    /// <param name="index">The element's index.</param>
    /// <exception cref="ArgumentOutOfRangeException">The index is outside the array.</exception>
    /// <exception cref="InvalidOperationException">It is set outside a transaction.</exception>
    public T this[int index]
    {
        get => _array[index].Current;
        set => _array.Write(Live.For("Setting IList.this[index]"), index, value);
    }

    /// <inheritdoc/>
    public bool Contains(T item) => _items.Contains(item);

    /// <inheritdoc/>
    public int IndexOf(T item) => _items.IndexOf(item);

    /// <inheritdoc/>
    public IEnumerator<T> GetEnumerator() => _items.GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    void ICollection<T>.CopyTo(T[] array, int arrayIndex) => _items.CopyTo(array, arrayIndex);

    void ICollection<T>.Add(T item) => throw FixedLength();

    bool ICollection<T>.Remove(T item) => throw FixedLength();

    void ICollection<T>.Clear() => throw FixedLength();

    void IList<T>.Insert(int index, T item) => throw FixedLength();

    void IList<T>.RemoveAt(int index) => throw FixedLength();

    private static NotSupportedException FixedLength() => new("A TArray has a fixed length. Set its elements through the indexer.");

    private Cursor<T> Start()
    {
        var index = 0;
        return (Tx tx, [MaybeNullWhen(false)] out T item) =>
        {
            var found = index < Count;
            item = found ? _array.Read(tx, index++) : default;
            return found;
        };
    }
}
