using System.Collections;
using System.Diagnostics;
using System.Diagnostics.CodeAnalysis;

namespace Stm;

/// <summary>One reader's place in an unbounded stream. What is written to it is read by it and by each of its duplicates and clones.</summary>
/// <remarks>A channel keeps every item that it has not read. To write without reading, use a <see cref="TBroadcastChan{T}"/>.</remarks>
/// <typeparam name="T">The type of the items.</typeparam>
[DebuggerDisplay("{DebuggerText,nq}")]
[DebuggerTypeProxy(typeof(CollectionDebugView))]
public sealed partial class TChan<T> : IInspectable
{
    private readonly LinkedStore<T> _items;
    private readonly string? _name;

    /// <summary>Starts a stream, with this channel as its only reader so far.</summary>
    public TChan() => _items = NewStream(null);

    internal TChan(Link<T> start, Padded<Link<T>> stream, string? name) => (_items, _name) = (new(start, stream, name), name);

    /// <summary>A name for the debugger, and the start of the <c>stm.variable</c> tag of conflicts. Duplicates and clones share it.</summary>
    public string? Name
    {
        get => _name;
        init => (_items, _name) = (NewStream(value), value);
    }

    IEnumerable IInspectable.CommittedItems => _items.Committed;

    internal string DebuggerText => $"Count = {_items.Committed.Count()}";

    /// <summary>Returns the number of items that this channel has yet to read.</summary>
    /// <param name="tx">The transaction.</param>
    public int Count(Tx tx) => _items.Count(tx);

    /// <summary>Returns whether this channel has nothing to read.</summary>
    /// <param name="tx">The transaction.</param>
    public bool IsEmpty(Tx tx) => !_items.TryPeek(tx, out _);

    /// <summary>Adds an item for every reader of the stream. It never waits.</summary>
    /// <param name="tx">The transaction.</param>
    /// <param name="item">The item.</param>
    public void Write(Tx tx, T item) => _items.TryAddLast(tx, item);

    /// <summary>Makes an item the next that this channel reads. No other reader sees it.</summary>
    /// <inheritdoc cref="Write"/>
    public void Requeue(Tx tx, T item) => _items.TryAddFirst(tx, item);

    /// <summary>Returns the next item and moves past it, waiting while there is none.</summary>
    /// <param name="tx">The transaction.</param>
    public T Read(Tx tx) => TryRead(tx, out var item) ? item : tx.RetryFrom<T>(tx.IsWholeBody(this) ? Read : null);

    /// <summary>Gets the next item and moves past it, or returns false if there is none.</summary>
    /// <param name="tx">The transaction.</param>
    /// <param name="item">The item, or the default value.</param>
    public bool TryRead(Tx tx, [MaybeNullWhen(false)] out T item) => _items.TryTake(tx, out item);

    /// <summary>Returns the next item without moving past it, waiting while there is none.</summary>
    /// <param name="tx">The transaction.</param>
    public T Peek(Tx tx) => TryPeek(tx, out var item) ? item : tx.RetryFrom<T>(tx.IsWholeBody(this) ? Peek : null);

    /// <summary>Gets the next item without moving past it, or returns false if there is none.</summary>
    /// <inheritdoc cref="TryRead"/>
    public bool TryPeek(Tx tx, [MaybeNullWhen(false)] out T item) => _items.TryPeek(tx, out item);

    /// <inheritdoc cref="TQueue{T}.Drain"/>
    public T[] Drain(Tx tx, int maxCount = int.MaxValue) => _items.Drain(tx, maxCount);

    /// <inheritdoc cref="TQueue{T}.ToArray"/>
    public T[] ToArray(Tx tx) => _items.ToArray(tx);

    /// <summary>Returns a new reader that starts empty, and gets what is written from now on.</summary>
    /// <param name="tx">The transaction.</param>
    public TChan<T> Duplicate(Tx tx) => new(_items.Tail.Read(tx), _items.Stream, _name);

    /// <summary>Returns a new reader that starts with this one's unread items, and gets what is written from now on.</summary>
    /// <param name="tx">The transaction.</param>
    public TChan<T> Clone(Tx tx) => new(_items.Head.Read(tx), _items.Stream, _name);

    private static LinkedStore<T> NewStream(string? name)
    {
        var stream = LinkedStore<T>.NewStream(name);
        return new(stream.Variable.Value, stream, name);
    }
}
