using System.Collections;
using System.Diagnostics;
using System.Diagnostics.CodeAnalysis;

namespace Stm;

/// <summary>An unbounded queue that gives out the least priority first, and equal priorities in the order of their arrival.</summary>
/// <remarks>It is a skip list, so operations at places far apart in the order seldom conflict. A heap's would all meet at its root.</remarks>
/// <typeparam name="TElement">The type of the elements.</typeparam>
/// <typeparam name="TPriority">The type of their priorities.</typeparam>
/// <param name="comparer">Orders the priorities. Null means the default comparer.</param>
[DebuggerDisplay("{DebuggerText,nq}")]
[DebuggerTypeProxy(typeof(CollectionDebugView))]
public sealed partial class TPriorityQueue<TElement, TPriority>(IComparer<TPriority>? comparer) : IInspectable
{
    private readonly SkipList<TPriority, TElement> _list = new([], comparer ?? Comparer<TPriority>.Default, null);

    /// <summary>Makes a queue ordered by the default comparer.</summary>
    public TPriorityQueue()
        : this(null)
    {
    }

    /// <inheritdoc cref="TQueue{T}.Name"/>
    public string? Name
    {
        get;
        init => (field, _list) = (value, new([], Comparer, value));
    }

    /// <summary>What orders the priorities.</summary>
    public IComparer<TPriority> Comparer => _list.Comparer;

    IEnumerable IInspectable.CommittedItems => _list.Committed.Select(node => (node.Item, node.Key));

    internal string DebuggerText => $"Count = {_list.CommittedCount}";

    /// <summary>Returns the number of elements. It conflicts with every change, which <see cref="IsEmpty"/> does not.</summary>
    /// <param name="tx">The transaction.</param>
    public int Count(Tx tx) => _list.Count(tx);

    /// <summary>Returns whether there is no element.</summary>
    /// <param name="tx">The transaction.</param>
    public bool IsEmpty(Tx tx) => _list.First(tx) is null;

    /// <summary>Adds an element. It never waits.</summary>
    /// <param name="tx">The transaction.</param>
    /// <param name="element">The element.</param>
    /// <param name="priority">Its priority: the least leaves first.</param>
    public void Enqueue(Tx tx, TElement element, TPriority priority)
    {
        _list.Seek(tx, priority, pastEqual: true, out var place);
        _list.Insert(tx, place, priority, element);
    }

    /// <summary>Removes and returns the first element, waiting while the queue is empty.</summary>
    /// <param name="tx">The transaction.</param>
    public TElement Dequeue(Tx tx) => TryDequeue(tx, out var element, out _) ? element : tx.RetryFrom<TElement>(tx.IsWholeBody(this) ? Dequeue : null);

    /// <summary>Removes the first element, or returns false if there is none.</summary>
    /// <param name="tx">The transaction.</param>
    /// <param name="element">The element, or the default value.</param>
    /// <param name="priority">Its priority, or the default value.</param>
    public bool TryDequeue(Tx tx, [MaybeNullWhen(false)] out TElement element, [MaybeNullWhen(false)] out TPriority priority)
    {
        var first = _list.First(tx);
        if (first is not null)
        {
            _list.Remove(tx, default, first);
        }

        return Open(first, out element, out priority);
    }

    /// <summary>Returns the first element and leaves it there, waiting while the queue is empty.</summary>
    /// <param name="tx">The transaction.</param>
    public TElement Peek(Tx tx) => TryPeek(tx, out var element, out _) ? element : tx.RetryFrom<TElement>(tx.IsWholeBody(this) ? Peek : null);

    /// <summary>Gets the first element and leaves it there, or returns false if there is none.</summary>
    /// <inheritdoc cref="TryDequeue"/>
    public bool TryPeek(Tx tx, [MaybeNullWhen(false)] out TElement element, [MaybeNullWhen(false)] out TPriority priority) =>
        Open(_list.First(tx), out element, out priority);

    /// <summary>Removes the first element that equals the given one, or returns false if none does.</summary>
    /// <remarks>It reads the queue from the front, and conflicts with changes to what it read. Give the priority if you know it.</remarks>
    /// <param name="tx">The transaction.</param>
    /// <param name="element">The element to look for.</param>
    public bool Remove(Tx tx, TElement element) => Remove(tx, element, out _, out _);

    /// <inheritdoc cref="Remove(Tx, TElement)"/>
    /// <param name="tx">The transaction.</param>
    /// <param name="element">The element to look for.</param>
    /// <param name="removedElement">The element as it was in the queue, or the default value.</param>
    /// <param name="priority">Its priority, or the default value.</param>
    /// <param name="equalityComparer">Compares the elements. Null means the default comparer.</param>
    public bool Remove(
        Tx tx,
        TElement element,
        [MaybeNullWhen(false)] out TElement removedElement,
        [MaybeNullWhen(false)] out TPriority priority,
        IEqualityComparer<TElement>? equalityComparer = null) =>
        Open(RemoveFrom(tx, default, _list.First(tx), null, element, equalityComparer), out removedElement, out priority);

    /// <summary>Removes the first element that equals the given one and has the given priority, or returns false if there is none.</summary>
    /// <remarks>It finds the priority in logarithmic time, and looks only at the elements that have it.</remarks>
    /// <param name="tx">The transaction.</param>
    /// <param name="element">The element to look for.</param>
    /// <param name="priority">The priority that it was added with.</param>
    public bool Remove(Tx tx, TElement element, TPriority priority)
    {
        var end = _list.Seek(tx, priority, pastEqual: true, out _);
        var first = _list.Seek(tx, priority, pastEqual: false, out var place);
        return RemoveFrom(tx, place, first, end, element, null) is not null;
    }

    /// <inheritdoc cref="TQueue{T}.Drain"/>
    public TElement[] Drain(Tx tx, int maxCount = int.MaxValue)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(maxCount);
        List<TElement> elements = [];
        while (elements.Count < maxCount && TryDequeue(tx, out var element, out _))
        {
            elements.Add(element);
        }

        return [.. elements];
    }

    /// <summary>Returns the elements in the order in which they would leave, and leaves them there.</summary>
    /// <param name="tx">The transaction.</param>
    public (TElement Element, TPriority Priority)[] ToArray(Tx tx)
    {
        List<(TElement, TPriority)> items = [];
        for (var node = _list.First(tx); node is not null; node = node.Successor(tx))
        {
            items.Add((node.Item, node.Key));
        }

        return [.. items];
    }

    private static bool Open(SkipList<TPriority, TElement>.Node? node, [MaybeNullWhen(false)] out TElement element, [MaybeNullWhen(false)] out TPriority priority)
    {
        (element, priority) = node is null ? (default!, default!) : (node.Item, node.Key);
        return node is not null;
    }

    /// <summary>Looks from <paramref name="node"/>, which follows the place, to just before <paramref name="end"/>. Returns the node removed.</summary>
    private SkipList<TPriority, TElement>.Node? RemoveFrom(
        Tx tx,
        SkipList<TPriority, TElement>.Place place,
        SkipList<TPriority, TElement>.Node? node,
        SkipList<TPriority, TElement>.Node? end,
        TElement element,
        IEqualityComparer<TElement>? equalityComparer)
    {
        for (; node is not null && node != end; node = node.Successor(tx))
        {
            if ((equalityComparer ?? EqualityComparer<TElement>.Default).Equals(node.Item, element))
            {
                _list.Remove(tx, place, node);
                return node;
            }

            place.Pass(node);
        }

        return null;
    }
}
