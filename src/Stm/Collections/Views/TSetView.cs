using System.Collections;
using System.Diagnostics.CodeAnalysis;

namespace Stm;

/// <summary>A live view of a <see cref="TSet{T}"/> as an ordinary set.</summary>
/// <inheritdoc cref="TDictionaryView{TKey, TValue}" path="/remarks"/>
/// <typeparam name="T">The type of the items.</typeparam>
[SuppressMessage("Naming", "CA1710", Justification = "It is a view of a collection, not a collection of its own.")]
public sealed class TSetView<T> : ISet<T>, IReadOnlySet<T>
{
    private readonly TSet<T> _set;
    private readonly LiveCollection<T> _items;

    internal TSetView(TSet<T> set, LiveCollection<T> items) => (_set, _items) = (set, items);

    /// <summary>The number of items.</summary>
    /// <inheritdoc cref="TDictionaryView{TKey, TValue}.Count" path="/remarks"/>
    public int Count => _items.Count;

    int ICollection<T>.Count => _items.CountForCopying;

    bool ICollection<T>.IsReadOnly => false;

    /// <inheritdoc/>
    public bool Contains(T item) => _items.Contains(item);

    /// <inheritdoc/>
    public bool Add(T item) => _set.Add(Live.For("ISet.Add"), item);

    /// <inheritdoc/>
    public bool Remove(T item) => _set.Remove(Live.For("ISet.Remove"), item);

    /// <inheritdoc/>
    public void Clear() => _set.Clear(Live.For("ISet.Clear"));

    /// <inheritdoc/>
    public void UnionWith(IEnumerable<T> other) => ForEach(Live.For("ISet.UnionWith"), Distinct(other), _set.Add);

    /// <inheritdoc/>
    public void ExceptWith(IEnumerable<T> other) => ForEach(Live.For("ISet.ExceptWith"), Distinct(other), _set.Remove);

    /// <inheritdoc/>
    public void IntersectWith(IEnumerable<T> other) =>
        ForEach(Live.For("ISet.IntersectWith"), _items.ToArray().Except(Distinct(other), _set.Comparer), _set.Remove);

    /// <inheritdoc/>
    public void SymmetricExceptWith(IEnumerable<T> other) =>
        ForEach(Live.For("ISet.SymmetricExceptWith"), Distinct(other), (tx, item) => _set.Remove(tx, item) || _set.Add(tx, item));

    /// <inheritdoc/>
    public bool IsSubsetOf(IEnumerable<T> other) => Compare(other, set => set.Shared == Count);

    /// <inheritdoc/>
    public bool IsProperSubsetOf(IEnumerable<T> other) => Compare(other, set => set.Missing > 0 && set.Shared == Count);

    /// <inheritdoc/>
    public bool IsSupersetOf(IEnumerable<T> other) => Compare(other, set => set.Missing == 0);

    /// <inheritdoc/>
    public bool IsProperSupersetOf(IEnumerable<T> other) => Compare(other, set => set.Missing == 0 && set.Shared < Count);

    /// <inheritdoc/>
    public bool Overlaps(IEnumerable<T> other) => Compare(other, set => set.Shared > 0);

    /// <inheritdoc/>
    public bool SetEquals(IEnumerable<T> other) => Compare(other, set => set.Missing == 0 && set.Shared == Count);

    /// <inheritdoc/>
    public IEnumerator<T> GetEnumerator() => _items.GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    void ICollection<T>.Add(T item) => Add(item);

    void ICollection<T>.CopyTo(T[] array, int arrayIndex) => _items.CopyTo(array, arrayIndex);

    private static void ForEach(Tx tx, IEnumerable<T> items, Func<Tx, T, bool> change)
    {
        foreach (var item in items)
        {
            change(tx, item);
        }
    }

    /// <summary>Copies the other sequence, which may be a query over this very set.</summary>
    private HashSet<T> Distinct(IEnumerable<T> other)
    {
        ArgumentNullException.ThrowIfNull(other);
        return new(other, _set.Comparer);
    }

    /// <summary>Counts how many of the other's items are in the set and how many are not, and judges that in the same state.</summary>
    private bool Compare(IEnumerable<T> other, Func<(int Shared, int Missing), bool> judge) =>
        Live.Scan(Distinct(other), (_, items) => items.Count(Contains) is var shared && judge((shared, items.Count - shared)));
}
