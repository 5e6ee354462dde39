using System.Diagnostics.CodeAnalysis;

namespace Stm;

/// <summary>The table behind <see cref="TSortedMap{TKey, TValue}"/>: a skip list with a variable for each key's value.</summary>
internal sealed class SortedTable<TKey, TValue> : Table<TKey, TValue>
{
    private readonly SkipList<TKey, TVar<TValue>> _list;
    private readonly string? _itemName;

    public SortedTable(IEnumerable<KeyValuePair<TKey, TValue>> entries, IComparer<TKey>? comparer, string? name)
        : base(name)
    {
        comparer ??= Comparer<TKey>.Default;
        _itemName = Names.Part(name, "item");
        (TKey Key, TVar<TValue>)[] sorted = [.. entries.Select(entry => (NotNull(entry.Key), NewVariable(entry.Value))).OrderBy(item => item.Item1, comparer)];
        for (var i = 1; i < sorted.Length; i++)
        {
            if (comparer.Compare(sorted[i - 1].Key, sorted[i].Key) == 0)
            {
                throw Duplicate(sorted[i].Key);
            }
        }

        _list = new(sorted, comparer, name);
    }

    public IComparer<TKey> Comparer => _list.Comparer;

    public long CommittedCount => _list.CommittedCount;

    public override IEnumerable<KeyValuePair<TKey, TValue>> Committed => _list.Committed.Select(node => KeyValuePair.Create(node.Key, node.Item.Value));

    public override int Count(Tx tx) => _list.Count(tx);

    public bool IsEmpty(Tx tx) => _list.First(tx) is null;

    public bool TryGetMin(Tx tx, out KeyValuePair<TKey, TValue> pair) => Open(tx, _list.First(tx), out pair);

    public bool TryGetMax(Tx tx, out KeyValuePair<TKey, TValue> pair) => Open(tx, _list.Last(tx), out pair);

    public KeyValuePair<TKey, TValue>[] GetRange(Tx tx, TKey from, TKey to)
    {
        List<KeyValuePair<TKey, TValue>> entries = [];
        for (var node = _list.Seek(tx, from, pastEqual: false, out _); node is not null && Comparer.Compare(node.Key, to) <= 0; node = node.Successor(tx))
        {
            entries.Add(new(node.Key, node.Item.Read(tx)));
        }

        return [.. entries];
    }

    public override bool TryGetValue(Tx tx, TKey key, [MaybeNullWhen(false)] out TValue value)
    {
        var found = Open(tx, Find(tx, key, out _), out var pair);
        value = pair.Value;
        return found;
    }

    public override bool Put(Tx tx, TKey key, TValue value, bool replace)
    {
        var node = Find(tx, key, out var place);
        if (node is null)
        {
            _list.Insert(tx, place, key, NewVariable(value));
            AddedOrRemoved(tx, key, value, isRemoval: false);
        }
        else if (replace)
        {
            node.Item.Write(tx, value);
            Replaced(tx, node.Key, value);
        }

        return node is null;
    }

    public override bool Remove(Tx tx, TKey key, [MaybeNullWhen(false)] out TValue value)
    {
        if (Find(tx, key, out var place) is not { } node)
        {
            value = default;
            return false;
        }

        value = node.Item.Read(tx);
        _list.Remove(tx, place, node);
        node.Detach(tx);
        AddedOrRemoved(tx, node.Key, value, isRemoval: true);
        return true;
    }

    public override void Clear(Tx tx)
    {
        var node = _list.First(tx);
        for (_list.Clear(tx); node is not null; node = node.Detach(tx))
        {
            AddedOrRemoved(tx, node.Key, node.Item.Read(tx), isRemoval: true);
        }
    }

    public override Cursor<KeyValuePair<TKey, TValue>> Start() => new Walk(this).MoveNext;

    protected override async Task FenceAsync(CancellationToken cancellationToken) =>
        await Atomic.RunAsync(_list.Disturb, cancellationToken).ConfigureAwait(false);

    private static TKey NotNull(TKey key)
    {
        if (key is null)
        {
            ThrowNullKey(key);
        }

        return key;
    }

    private static bool Open(Tx tx, SkipList<TKey, TVar<TValue>>.Node? node, out KeyValuePair<TKey, TValue> pair)
    {
        pair = node is null ? default : new(node.Key, node.Item.Read(tx));
        return node is not null;
    }

    private TVar<TValue> NewVariable(TValue value) => new(value) { Name = _itemName };

    private SkipList<TKey, TVar<TValue>>.Node? Find(Tx tx, TKey key, out SkipList<TKey, TVar<TValue>>.Place place) =>
        _list.Seek(tx, NotNull(key), pastEqual: false, out place) is { } node && Comparer.Compare(node.Key, key) == 0 ? node : null;

    /// <summary>Visits the entries in order, each as it is when it is reached.</summary>
    internal struct Walk(SortedTable<TKey, TValue> table)
    {
        private SkipList<TKey, TVar<TValue>>.Node? _last;

        public bool MoveNext(Tx tx, out KeyValuePair<TKey, TValue> pair)
        {
            // A node that leads nowhere is the last, or the loop has removed it.
            var next = _last is null ? table._list.First(tx) : _last.Successor(tx) ?? table._list.Seek(tx, _last.Key, pastEqual: true, out _);
            _last = next ?? _last;
            return Open(tx, next, out pair);
        }
    }
}
