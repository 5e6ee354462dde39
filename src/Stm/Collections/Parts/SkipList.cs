using System.Numerics;
using System.Runtime.CompilerServices;

namespace Stm;

/// <summary>Items in the order of their keys, which may repeat. Changes at places far apart in the order seldom conflict.</summary>
/// <remarks>Only <see cref="Seek"/> compares keys, and it writes nothing, so a comparer that throws leaves the list whole.</remarks>
internal sealed class SkipList<TKey, TItem>
{
    // Each level has a quarter of the nodes of the one below.
    private const int Levels = 12;

    private readonly TVar<Node?>[] _front;
    private readonly TVar<int> _levelsInUse;
    private readonly TVar<long> _count;
    private readonly string? _linkName;
    private int _nodesMade;

    /// <param name="sorted">The initial items, in order.</param>
    /// <param name="comparer">Orders the keys.</param>
    /// <param name="name">The collection's name.</param>
    public SkipList(ReadOnlySpan<(TKey Key, TItem Item)> sorted, IComparer<TKey> comparer, string? name)
    {
        (Comparer, _linkName) = (comparer, Names.Part(name, "item"));
        var first = new Node?[Levels];
        for (var i = sorted.Length - 1; i >= 0; i--)
        {
            var node = new Node(sorted[i].Key, sorted[i].Item, NextHeight());
            for (var level = 0; level < node.Next.Length; level++)
            {
                (node.Next[level], first[level]) = (NewLink(first[level]), node);
            }
        }

        _front = Array.ConvertAll(first, NewLink);
        _levelsInUse = new(Math.Max(1, first.Count(node => node is not null))) { Name = Names.Part(name, "levels") };
        _count = new(sorted.Length) { Name = Names.Part(name, "count") };
    }

    public IComparer<TKey> Comparer { get; }

    public long CommittedCount => _count.Value;

    public IEnumerable<Node> Committed
    {
        get
        {
            for (var node = _front[0].Value; node is not null; node = node.Next[0].Value)
            {
                yield return node;
            }
        }
    }

    public int Count(Tx tx) => checked((int)_count.Read(tx));

    public Node? First(Tx tx) => _front[0].Read(tx);

    public Node? Last(Tx tx)
    {
        Node? last = null;
        for (var level = _levelsInUse.Read(tx) - 1; level >= 0; level--)
        {
            while ((last?.Next ?? _front)[level].Read(tx) is { } next)
            {
                last = next;
            }
        }

        return last;
    }

    /// <summary>Finds the place before the nodes that have this key, or else after them, and returns the node that follows it.</summary>
    public Node? Seek(Tx tx, TKey key, bool pastEqual, out Place place)
    {
        place = default;
        var (links, limit) = (_front, pastEqual ? 1 : 0);
        Node? next = null;
        for (var level = _levelsInUse.Read(tx) - 1; level >= 0; level--)
        {
            while ((next = links[level].Read(tx)) is not null && Comparer.Compare(next.Key, key) < limit)
            {
                links = next.Next;
            }

            place[level] = links[level];
        }

        return next;
    }

    public void Insert(Tx tx, in Place place, TKey key, TItem item)
    {
        var levelsInUse = _levelsInUse.Read(tx);
        var node = new Node(key, item, Math.Min(NextHeight(), levelsInUse + 1));
        for (var level = 0; level < node.Next.Length; level++)
        {
            node.Next[level] = NewLink((place[level] ?? _front[level]).Swap(tx, node));
        }

        if (node.Next.Length > levelsInUse)
        {
            _levelsInUse.Write(tx, node.Next.Length);
        }

        _count.Add(tx, 1);
    }

    /// <summary>Removes the node that follows the place.</summary>
    public void Remove(Tx tx, in Place place, Node node)
    {
        for (var level = 0; level < node.Next.Length; level++)
        {
            (place[level] ?? _front[level]).Write(tx, node.Next[level].Read(tx));
        }

        _count.Add(tx, -1);
    }

    public void Clear(Tx tx)
    {
        for (var level = _levelsInUse.Swap(tx, 1) - 1; level >= 0; level--)
        {
            _front[level].Write(tx, null);
        }

        _count.Write(tx, 0);
    }

    /// <summary>Conflicts with every transaction that has called <see cref="Seek"/> or <see cref="Clear"/>.</summary>
    public void Disturb(Tx tx) => _levelsInUse.Rewrite(tx);

    private TVar<Node?> NewLink(Node? node) => new(node) { Name = _linkName };

    /// <summary>Looks random, but is the same in every run, so that a schedule can be replayed. Heights never show in a result.</summary>
    private int NextHeight()
    {
        var bits = (uint)Interlocked.Increment(ref _nodesMade) * 0x9E3779B9;
        bits = (bits ^ (bits >> 15)) * 0x85EBCA6B;
        return Math.Min(1 + (BitOperations.LeadingZeroCount(bits) / 2), Levels);
    }

    /// <summary>A gap between two nodes, as the link that crosses it on each level. Null stands for the list's front.</summary>
    [InlineArray(Levels)]
    internal struct Place
    {
        private TVar<Node?>? _link;

        /// <summary>Moves past the node that follows.</summary>
        public void Pass(Node node) => node.Next.CopyTo(this[..]);
    }

    internal sealed class Node(TKey key, TItem item, int height)
    {
        public TKey Key { get; } = key;

        public TItem Item { get; } = item;

        public TVar<Node?>[] Next { get; } = new TVar<Node?>[height];

        public Node? Successor(Tx tx) => Next[0].Read(tx);

        /// <summary>Makes a removed node lead nowhere, for the sake of a walk that has stopped at it. Returns where it led.</summary>
        public Node? Detach(Tx tx) => Next[0].Swap(tx, null);
    }
}
