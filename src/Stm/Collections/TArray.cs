using System.Collections;
using System.Diagnostics;

namespace Stm;

/// <summary>A fixed number of variables. Transactions on different elements never conflict.</summary>
/// <typeparam name="T">The type of the elements.</typeparam>
[DebuggerDisplay("{DebuggerText,nq}")]
[DebuggerTypeProxy(typeof(CollectionDebugView))]
public sealed partial class TArray<T> : IInspectable
{
    private readonly TVar<T>[] _elements;
    private TListView<T>? _view;

    /// <summary>Makes an array whose elements all start with one value.</summary>
    /// <param name="length">The number of elements.</param>
    /// <param name="value">Their initial value.</param>
    /// <exception cref="ArgumentOutOfRangeException">The length is negative.</exception>
    public TArray(int length, T value)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(length);
        _elements = NewElements(Enumerable.Repeat(value, length));
    }

    /// <summary>Makes an array that starts with the given values.</summary>
    /// <param name="collection">The initial values.</param>
    public TArray(IEnumerable<T> collection)
    {
        ArgumentNullException.ThrowIfNull(collection);
        _elements = NewElements(collection);
    }

    /// <summary>A name for the debugger, and the <c>stm.variable</c> tag of conflicts on any element.</summary>
    public string? Name
    {
        get;
        init => (field, _elements) = (value, Array.ConvertAll(_elements, element => element.Named(value)));
    }

    /// <summary>The number of elements.</summary>
    public int Length => _elements.Length;

    IEnumerable IInspectable.CommittedItems => _elements.Select(element => element.Value);

    internal string DebuggerText => $"Length = {Length}";

    /// <summary>The variable that holds an element.</summary>
    /// <param name="index">The element's index.</param>
    /// <exception cref="ArgumentOutOfRangeException">The index is outside the array.</exception>
    public TVar<T> this[int index] => (uint)index < (uint)_elements.Length ? _elements[index] : throw OutOfRange(index);

    /// <summary>Returns an element.</summary>
    /// <param name="tx">The transaction.</param>
    /// <param name="index">The element's index.</param>
    /// <exception cref="ArgumentOutOfRangeException">The index is outside the array.</exception>
    public T Read(Tx tx, int index) => this[index].Read(tx);

    /// <summary>Sets an element.</summary>
    /// <param name="tx">The transaction.</param>
    /// <param name="index">The element's index.</param>
    /// <param name="value">The new value.</param>
    /// <exception cref="ArgumentOutOfRangeException">The index is outside the array.</exception>
    public void Write(Tx tx, int index, T value) => this[index].Write(tx, value);

    /// <summary>Sets every element.</summary>
    /// <param name="tx">The transaction.</param>
    /// <param name="value">The new value.</param>
    public void Fill(Tx tx, T value)
    {
        foreach (var element in _elements)
        {
            element.Write(tx, value);
        }
    }

    /// <summary>Returns all the elements.</summary>
    /// <param name="tx">The transaction.</param>
    public T[] ToArray(Tx tx) => tx.ReadAll(_elements);

    /// <summary>Returns a live view of the array as an <see cref="IList{T}"/>. Reads work anywhere, and writes need a transaction.</summary>
    public TListView<T> AsList() => _view ??= new(this);

    private static TVar<T>[] NewElements(IEnumerable<T> values) => [.. values.Select(value => new TVar<T>(value))];

    private ArgumentOutOfRangeException OutOfRange(int index) =>
        new(nameof(index), index, $"The index must be at least 0 and less than the length, {Length}.");
}
