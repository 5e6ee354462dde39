using System.Numerics;

namespace Router;

/// <summary>A radix heap: a priority queue for a search that never adds anything cheaper than what it last took.</summary>
/// <remarks>Among equals the newest comes first, which sends the search straight at its goal instead of fanning out.</remarks>
internal sealed class Frontier<T>
    where T : struct
{
    // An item is in bucket n when its cost first differs from _cost in bit n - 1, and in bucket 0 when they are equal.
    private readonly Stack<(long Cost, T Item)>[] _buckets = [.. Enumerable.Range(0, 64).Select(_ => new Stack<(long, T)>())];
    private long _cost;

    public void Clear()
    {
        Array.ForEach(_buckets, bucket => bucket.Clear());
        _cost = 0;
    }

    /// <summary>Adds an item that costs <paramref name="extra"/> more than the one last taken.</summary>
    public void Add(T item, long extra) => BucketFor(_cost + extra).Push((_cost + extra, item));

    public bool TryTakeCheapest(out T item)
    {
        if (_buckets[0].Count == 0)
        {
            Advance();
        }

        var found = _buckets[0].TryPop(out var entry);
        item = entry.Item;
        return found;
    }

    private Stack<(long Cost, T Item)> BucketFor(long cost) => _buckets[64 - BitOperations.LeadingZeroCount((ulong)(cost ^ _cost))];

    private void Advance()
    {
        if (Array.Find(_buckets, bucket => bucket.Count > 0) is not { } nearest)
        {
            return;
        }

        _cost = long.MaxValue;
        foreach (var (cost, _) in nearest)
        {
            _cost = Math.Min(_cost, cost);
        }

        while (nearest.TryPop(out var entry))
        {
            BucketFor(entry.Cost).Push(entry);
        }
    }
}
