using System.Collections;
using System.Diagnostics;
using System.Diagnostics.CodeAnalysis;
using System.Numerics;
using System.Runtime.CompilerServices;

namespace Stm;

/// <summary>An unbounded queue that gives out the least priority first, and equal priorities in the order of their arrival.</summary>
/// <remarks>It is a skip list, so operations at places far apart in the order seldom conflict. A heap's would all meet at its root.</remarks>
/// <typeparam name="TElement">The type of the elements.</typeparam>
/// <typeparam name="TPriority">The type of their priorities.</typeparam>
/// <param name="comparer">Orders the priorities. Null means the default comparer.</param>
[DebuggerDisplay("{DebuggerText,nq}")]
[DebuggerTypeProxy(typeof(CollectionDebugView))]
public sealed class TPriorityQueue<TElement, TPriority>(IComparer<TPriority>? comparer) : IInspectable
{
    // Each level has a quarter of the nodes of the one below.
    private const int Levels = 12;

    private readonly TVar<Node?>[] _front = NewFront(null);
    private readonly TVar<int> _levelsInUse = new(1);
    private readonly TVar<long> _count = new(0);
    private int _nodesMade;

    /// <summary>Makes a queue ordered by the default comparer.</summary>
    public TPriorityQueue()
        : this(null)
    {
    }

    /// <inheritdoc cref="TQueue{T}.Name"/>
    public string? Name
    {
        get;
        init
        {
            field = value;
            _front = NewFront(Names.Part(value, "item"));
            _levelsInUse = _levelsInUse.Named(Names.Part(value, "levels"));
            _count = _count.Named(Names.Part(value, "count"));
        }
    }

    /// <summary>What orders the priorities.</summary>
    public IComparer<TPriority> Comparer { get; } = comparer ?? Comparer<TPriority>.Default;

    IEnumerable IInspectable.CommittedItems
    {
        get
        {
            for (var node = _front[0].Value; node is not null; node = node.Next[0].Value)
            {
                yield return (node.Element, node.Priority);
            }
        }
    }

    internal string DebuggerText => $"Count = {_count.Value}";

    /// <summary>Returns the number of elements. It conflicts with every change, which <see cref="IsEmpty"/> does not.</summary>
    /// <param name="tx">The transaction.</param>
    public int Count(Tx tx) => checked((int)_count.Read(tx));

    /// <summary>Returns whether there is no element.</summary>
    /// <param name="tx">The transaction.</param>
    public bool IsEmpty(Tx tx) => _front[0].Read(tx) is null;

    /// <summary>Adds an element. It never waits.</summary>
    /// <param name="tx">The transaction.</param>
    /// <param name="element">The element.</param>
    /// <param name="priority">Its priority: the least leaves first.</param>
    public void Enqueue(Tx tx, TElement element, TPriority priority)
    {
        var levelsInUse = _levelsInUse.Read(tx);
        var height = Math.Min(NextHeight(), levelsInUse + 1);

        // Every comparison comes before the first write, so a comparer that throws leaves the list whole.
        Path path = default;
        var links = _front;
        for (var level = Math.Max(levelsInUse, height) - 1; level >= 0; level--)
        {
            while (links[level].Read(tx) is { } next && Comparer.Compare(next.Priority, priority) <= 0)
            {
                links = next.Next;
            }

            path[level] = links[level];
        }

        var node = new Node(element, priority, new TVar<Node?>[height]);
        for (var level = 0; level < height; level++)
        {
            node.Next[level] = new(path[level].Swap(tx, node)) { Name = _front[0].Name };
        }

        if (height > levelsInUse)
        {
            _levelsInUse.Write(tx, height);
        }

        _count.Add(tx, 1);
    }

    /// <summary>Removes and returns the first element, waiting while the queue is empty.</summary>
    /// <param name="tx">The transaction.</param>
    public TElement Dequeue(Tx tx) => TryDequeue(tx, out var element, out _) ? element : tx.Retry<TElement>();

    /// <summary>Removes the first element, or returns false if there is none.</summary>
    /// <param name="tx">The transaction.</param>
    /// <param name="element">The element, or the default value.</param>
    /// <param name="priority">Its priority, or the default value.</param>
    public bool TryDequeue(Tx tx, [MaybeNullWhen(false)] out TElement element, [MaybeNullWhen(false)] out TPriority priority)
    {
        var first = _front[0].Read(tx);
        if (first is not null)
        {
            for (var level = 0; level < first.Next.Length; level++)
            {
                _front[level].Write(tx, first.Next[level].Read(tx));
            }

            _count.Add(tx, -1);
        }

        return Open(first, out element, out priority);
    }

    /// <summary>Returns the first element and leaves it there, waiting while the queue is empty.</summary>
    /// <param name="tx">The transaction.</param>
    public TElement Peek(Tx tx) => TryPeek(tx, out var element, out _) ? element : tx.Retry<TElement>();

    /// <summary>Gets the first element and leaves it there, or returns false if there is none.</summary>
    /// <inheritdoc cref="TryDequeue"/>
    public bool TryPeek(Tx tx, [MaybeNullWhen(false)] out TElement element, [MaybeNullWhen(false)] out TPriority priority) =>
        Open(_front[0].Read(tx), out element, out priority);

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
        for (var node = _front[0].Read(tx); node is not null; node = node.Next[0].Read(tx))
        {
            items.Add((node.Element, node.Priority));
        }

        return [.. items];
    }

    private static TVar<Node?>[] NewFront(string? name) => [.. Enumerable.Range(0, Levels).Select(_ => new TVar<Node?>(null) { Name = name })];

    private static bool Open(Node? node, [MaybeNullWhen(false)] out TElement element, [MaybeNullWhen(false)] out TPriority priority)
    {
        (element, priority) = node is null ? (default!, default!) : (node.Element, node.Priority);
        return node is not null;
    }

    /// <summary>Looks random, but is the same in every run, so that a schedule can be replayed. Heights never show in a result.</summary>
    private int NextHeight()
    {
        var bits = (uint)Interlocked.Increment(ref _nodesMade) * 0x9E3779B9;
        bits = (bits ^ (bits >> 15)) * 0x85EBCA6B;
        return Math.Min(1 + (BitOperations.LeadingZeroCount(bits) / 2), Levels);
    }

    private sealed record Node(TElement Element, TPriority Priority, TVar<Node?>[] Next);

    [InlineArray(Levels)]
    private struct Path
    {
        private TVar<Node?> _link;
    }
}
