using System.Runtime.CompilerServices;
using static Stm.Collections.Tests.Model;

namespace Stm.Collections.Tests;

public class ModelTests
{
    private static readonly Dictionary<string, Func<Model>> s_models = new()
    {
        ["TQueue"] = () => Queue(null, 0),
        ["TQueue of 1"] = () => Queue(1, 0),
        ["TQueue of 5"] = () => Queue(5, 0),
        ["TQueue, large and nearly full"] = () => Queue(Queues.Large, Queues.Large - 2),
        ["TChan"] = Chan,
        ["TPriorityQueue"] = PriorityQueue,
        ["TMap"] = () => Map(null),
        ["TMap with few hash codes"] = () => Map(EqualityComparer<int>.Create((x, y) => x == y, key => key % 11)),
        ["TSortedMap"] = SortedMap,
        ["TSet"] = Set,
        ["TArray"] = Elements,
        ["TMVar"] = Box,
        ["TSemaphore"] = Semaphore,
        ["TCounter"] = Counter,
        ["TPromise"] = Promise,
    };

    public static TheoryData<string> Names => [.. s_models.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void Collection_ThroughAbortsAndAbandonedBranches_MatchesItsModel(string name) => s_models[name]().CheckInSequence();

    [Theory]
    [MemberData(nameof(Names))]
    public void Collection_UsedInParallel_MatchesItsModelInSomeOrder(string name) => s_models[name]().CheckInParallel();

    private static Model<TQueue<int>, List<int>> Queue(int? capacity, int backlog) => new(
        () => Queues.Of(capacity, Enumerable.Range(0, backlog)),
        () => [.. Enumerable.Range(0, backlog)],
        new("ToArray", (tx, q, _) => Digest(q.ToArray(tx)), (m, _) => Digest(m)),
        new("Enqueue", Void<TQueue<int>>((tx, q, x) => q.Enqueue(tx, x)), (m, x) => TryInsert(m, m.Count, x, capacity) ? null : Waits),
        new("TryEnqueue", (tx, q, x) => q.TryEnqueue(tx, x), (m, x) => TryInsert(m, m.Count, x, capacity)),
        new("Requeue", Void<TQueue<int>>((tx, q, x) => q.Requeue(tx, x)), (m, x) => TryInsert(m, 0, x, capacity) ? null : Waits),
        new("Dequeue", (tx, q, _) => q.Dequeue(tx), (m, _) => m.Count > 0 ? Take(m, 1)[0] : Waits),
        new("Peek", (tx, q, _) => q.Peek(tx), (m, _) => m.Count > 0 ? m[0] : Waits),
        new("Drain", (tx, q, x) => q.Drain(tx, x % 4), (m, x) => Take(m, x % 4)),
        new("Count", (tx, q, _) => (q.Count(tx), q.IsEmpty(tx), q.IsFull(tx)), (m, _) => (m.Count, m.Count == 0, m.Count == capacity)));

    // Three readers of one stream. Duplicate and Clone replace the next reader.
    private static Model<TArray<TChan<int>>, List<int>[]> Chan() => new(
        () =>
        {
            var first = new TChan<int>();
            return new([first, Now.Get(first.Duplicate), Now.Get(first.Clone)]);
        },
        () => [[], [], []],
        new("ToArray", (tx, c, _) => (int[])[.. c.Read(tx, 0).ToArray(tx), -1, .. c.Read(tx, 1).ToArray(tx), -1, .. c.Read(tx, 2).ToArray(tx)], (m, _) => (int[])[.. m[0], -1, .. m[1], -1, .. m[2]]),
        new("Write", Void<TArray<TChan<int>>>((tx, c, x) => c.Read(tx, x % 3).Write(tx, x)), Void<List<int>[]>((m, x) => Array.ForEach(m, reader => reader.Add(x)))),
        new("Requeue", Void<TArray<TChan<int>>>((tx, c, x) => c.Read(tx, x % 3).Requeue(tx, x)), Void<List<int>[]>((m, x) => m[x % 3].Insert(0, x))),
        new("Read", (tx, c, x) => c.Read(tx, x % 3).Read(tx), (m, x) => m[x % 3].Count > 0 ? Take(m[x % 3], 1)[0] : Waits),
        new("Count", (tx, c, x) => (c.Read(tx, x % 3).Count(tx), c.Read(tx, x % 3).IsEmpty(tx)), (m, x) => (m[x % 3].Count, m[x % 3].Count == 0)),
        new("Duplicate", Void<TArray<TChan<int>>>((tx, c, x) => c.Write(tx, (x + 1) % 3, c.Read(tx, x % 3).Duplicate(tx))), Void<List<int>[]>((m, x) => m[(x + 1) % 3] = [])),
        new("Clone", Void<TArray<TChan<int>>>((tx, c, x) => c.Write(tx, (x + 1) % 3, c.Read(tx, x % 3).Clone(tx))), Void<List<int>[]>((m, x) => m[(x + 1) % 3] = [.. m[x % 3]])));

    // The BCL's queue is not stable, so each element is its own priority.
    private static Model<TPriorityQueue<int, int>, PriorityQueue<int, int>> PriorityQueue()
    {
        Call<TPriorityQueue<int, int>, PriorityQueue<int, int>> enqueue =
            new("Enqueue", Void<TPriorityQueue<int, int>>((tx, q, x) => q.Enqueue(tx, x % 20, x % 20)), Void<PriorityQueue<int, int>>((m, x) => m.Enqueue(x % 20, x % 20)));
        return new(
            () => new(),
            () => new(),
            new("ToArray", (tx, q, _) => q.ToArray(tx).Select(item => item.Element), (m, _) => m.UnorderedItems.Select(item => item.Element).Order()),
            enqueue,
            enqueue,
            new("Dequeue", (tx, q, _) => q.Dequeue(tx), (m, _) => m.Count > 0 ? m.Dequeue() : Waits),
            new("Drain", (tx, q, x) => q.Drain(tx, x % 3), (m, x) => Enumerable.Range(0, Math.Min(x % 3, m.Count)).Select(_ => m.Dequeue()).ToArray()),
            new("Remove", (tx, q, x) => (q.Remove(tx, x % 20, out var e, out var p), e, p), (m, x) => (m.Remove(x % 20, out var e, out var p), e, p)),
            new("RemoveAtPriority", (tx, q, x) => q.Remove(tx, x % 20, x % 20), (m, x) => m.Remove(x % 20, out _, out _)),
            new("TryPeek", (tx, q, _) => (q.TryPeek(tx, out var e, out var p), e, p), (m, _) => (m.TryPeek(out var e, out var p), e, p)),
            new("Count", (tx, q, _) => (q.Count(tx), q.IsEmpty(tx)), (m, _) => (m.Count, m.Count == 0)));
    }

    // The calls on ranges make the map grow and shrink, both inside a transaction and after it.
    private static Model<TMap<int, int>, Dictionary<int, int>> Map(IEqualityComparer<int>? comparer) => new(
        () => new(comparer),
        () => new(comparer),
        new("ToArray", (tx, d, _) => Sorted(d.ToArray(tx)), (m, _) => Sorted(m)),
        new("Set", Void<TMap<int, int>>((tx, d, x) => d.Set(tx, x / 2, x)), Void<Dictionary<int, int>>((m, x) => m[x / 2] = x)),
        new("TryAdd", (tx, d, x) => d.TryAdd(tx, x, -x), (m, x) => m.TryAdd(x, -x)),
        new("GetOrAdd", (tx, d, x) => d.GetOrAdd(tx, x, key => key + 1), (m, x) => m.TryAdd(x, x + 1) ? x + 1 : m[x]),
        new("AddOrUpdate", (tx, d, x) => d.AddOrUpdate(tx, x / 2, x, (key, old) => key + old), (m, x) => m[x / 2] = m.TryGetValue(x / 2, out var old) ? (x / 2) + old : x),
        new("KeysAndValues", (tx, d, _) => Sorted(d.Keys(tx).Zip(d.Values(tx), KeyValuePair.Create)), (m, _) => Sorted(m)),
        new("Get", (tx, d, x) => d.Get(tx, x), (m, x) => m.TryGetValue(x, out var value) ? value : Waits),
        new("Remove", (tx, d, x) => (d.Remove(tx, x, out var value), value), (m, x) => (m.Remove(x, out var value), value)),
        new("Count", (tx, d, _) => (d.Count(tx), d.IsEmpty(tx)), (m, _) => (m.Count, m.Count == 0)),
        new("AddRange", (tx, d, x) => CountRange(tx, x, (tx, key) => d.TryAdd(tx, key, x)), (m, x) => Enumerable.Range(0, x).Count(key => m.TryAdd(key, x))),
        new("RemoveRange", (tx, d, x) => CountRange(tx, x, d.Remove), (m, x) => Enumerable.Range(0, x).Count(m.Remove)),
        new("Clear", Void<TMap<int, int>>((tx, d, _) => d.Clear(tx)), Void<Dictionary<int, int>>((m, _) => m.Clear())));

    private static Model<TSortedMap<int, int>, SortedDictionary<int, int>> SortedMap() => new(
        () => new([new(50, 0), new(7, 0)]),
        () => new() { [50] = 0, [7] = 0 },
        new("ToArray", (tx, d, _) => Flat(d.ToArray(tx)), (m, _) => Flat(m)),
        new("Set", Void<TSortedMap<int, int>>((tx, d, x) => d.Set(tx, x / 2, x)), Void<SortedDictionary<int, int>>((m, x) => m[x / 2] = x)),
        new("GetOrAdd", (tx, d, x) => d.GetOrAdd(tx, x, key => key + 1), (m, x) => m.TryAdd(x, x + 1) ? x + 1 : m[x]),
        new("AddOrUpdate", (tx, d, x) => d.AddOrUpdate(tx, x, key => -key, (_, old) => old + 1), (m, x) => m[x] = m.TryGetValue(x, out var old) ? old + 1 : -x),
        new("Get", (tx, d, x) => d.Get(tx, x), (m, x) => m.TryGetValue(x, out var value) ? value : Waits),
        new("Take", (tx, d, x) => d.Take(tx, x), (m, x) => m.Remove(x, out var value) ? value : Waits),
        new("Ends", (tx, d, _) => (d.Min(tx), d.Max(tx)), (m, _) => m.Count > 0 ? (m.First(), m.Last()) : Waits),
        new("GetRange", (tx, d, x) => Flat(d.GetRange(tx, x / 2, x - 10)), (m, x) => Flat(m.Where(entry => entry.Key >= x / 2 && entry.Key <= x - 10))),
        new("KeysAndValues", (tx, d, _) => d.Keys(tx).Concat(d.Values(tx)), (m, _) => m.Keys.Concat(m.Values)),
        new("Count", (tx, d, _) => (d.Count(tx), d.IsEmpty(tx)), (m, _) => (m.Count, m.Count == 0)),
        new("AddRange", (tx, d, x) => CountRange(tx, x / 2, (tx, key) => d.TryAdd(tx, key, x)), (m, x) => Enumerable.Range(0, x / 2).Count(key => m.TryAdd(key, x))),
        new("RemoveRange", (tx, d, x) => CountRange(tx, x / 3, d.Remove), (m, x) => Enumerable.Range(0, x / 3).Count(m.Remove)),
        new("Clear", Void<TSortedMap<int, int>>((tx, d, _) => d.Clear(tx)), Void<SortedDictionary<int, int>>((m, _) => m.Clear())));

    private static Model<TSet<int>, HashSet<int>> Set() => new(
        () => new([1, 2, 2]),
        () => [1, 2, 2],
        new("ToArray", (tx, s, _) => s.ToArray(tx).Order(), (m, _) => m.Order()),
        new("Add", (tx, s, x) => s.Add(tx, x % 40), (m, x) => m.Add(x % 40)),
        new("AddRange", (tx, s, x) => CountRange(tx, x % 40, s.Add), (m, x) => Enumerable.Range(0, x % 40).Count(m.Add)),
        new("Remove", (tx, s, x) => s.Remove(tx, x % 40), (m, x) => m.Remove(x % 40)),
        new("Contains", (tx, s, x) => (s.Contains(tx, x % 40), s.Count(tx), s.IsEmpty(tx)), (m, x) => (m.Contains(x % 40), m.Count, m.Count == 0)),
        new("Clear", Void<TSet<int>>((tx, s, _) => s.Clear(tx)), Void<HashSet<int>>((m, _) => m.Clear())));

    private static Model<TArray<int>, int[]> Elements() => new(
        () => new(4, 0),
        () => new int[4],
        new("ToArray", (tx, a, _) => a.ToArray(tx), (m, _) => m),
        new("Read", (tx, a, x) => a.Read(tx, x % 4), (m, x) => m[x % 4]),
        new("Write", Void<TArray<int>>((tx, a, x) => a.Write(tx, x % 4, x)), Void<int[]>((m, x) => m[x % 4] = x)),
        new("Fill", Void<TArray<int>>((tx, a, x) => a.Fill(tx, x)), Void<int[]>(Array.Fill)));

    // Boxed, since a reference is stored differently from the queues' integers.
    private static Model<TMVar<object>, List<int>> Box() => new(
        () => new(),
        () => [],
        new("TryRead", (tx, b, _) => b.TryRead(tx, out var value) ? value : null, (m, _) => m.Count > 0 ? m[0] : null),
        new("Put", Void<TMVar<object>>((tx, b, x) => b.Put(tx, x)), (m, x) => TryInsert(m, 0, x, 1) ? null : Waits),
        new("Take", (tx, b, _) => b.Take(tx), (m, _) => m.Count > 0 ? Take(m, 1)[0] : Waits),
        new("Swap", (tx, b, x) => b.Swap(tx, x), (m, x) => m.Count > 0 && TryInsert(m, 1, x, 2) ? Take(m, 1)[0] : Waits),
        new("Write", Void<TMVar<object>>((tx, b, x) => b.Write(tx, x)), Void<List<int>>((m, x) => _ = (Take(m, 1), TryInsert(m, 0, x, 1)))));

    private static Model<TSemaphore, SemaphoreSlim> Semaphore() => new(
        () => new(1),
        () => new(1),
        new("Count", (tx, s, _) => s.Count(tx), (m, _) => m.CurrentCount),
        new("TryWait", (tx, s, _) => s.TryWait(tx), (m, _) => m.Wait(0)),
        new("Wait", Void<TSemaphore>((tx, s, x) => s.Wait(tx, x % 3)), (m, x) => m.CurrentCount >= x % 3 && Enumerable.Range(0, x % 3).All(_ => m.Wait(0)) ? null : Waits),
        new("Release", Void<TSemaphore>((tx, s, x) => s.Release(tx, 1 + (x % 2))), Void<SemaphoreSlim>((m, x) => m.Release(1 + (x % 2)))));

    private static Model<TCounter, StrongBox<long>> Counter()
    {
        Call<TCounter, StrongBox<long>> read = new("Read", (tx, c, _) => c.Read(tx), (m, _) => m.Value);
        return new(
            () => new(long.MaxValue),
            () => new(long.MaxValue),
            read,
            read,
            new("Add", Void<TCounter>((tx, c, x) => c.Add(tx, x - 50)), Void<StrongBox<long>>((m, x) => m.Value += x - 50)),
            new("Write", Void<TCounter>((tx, c, x) => c.Write(tx, x)), Void<StrongBox<long>>((m, x) => m.Value = x)));
    }

    private static Model<TPromise<int>, TaskCompletionSource<int>> Promise() => new(
        () => new(),
        () => new(),
        new("IsCompleted", (tx, p, _) => (p.IsCompleted(tx), p.TryGetException(tx, out var _)), (m, _) => (m.Task.IsCompleted, m.Task.IsCanceled)),
        new("TrySetResult", (tx, p, x) => p.TrySetResult(tx, x), (m, x) => m.TrySetResult(x)),
        new("TrySetException", (tx, p, _) => p.TrySetException(tx, new OperationCanceledException()), (m, _) => m.TrySetCanceled()),
        new("TryGetResult", (tx, p, _) => p.TryGetResult(tx, out var result) ? result : null, (m, _) => m.Task.IsCompletedSuccessfully ? m.Task.Result : null));

    private static Func<Tx, T, int, object?> Void<T>(Action<Tx, T, int> call) => (tx, target, argument) =>
    {
        call(tx, target, argument);
        return null;
    };

    private static Func<T, int, object?> Void<T>(Action<T, int> call) => (target, argument) =>
    {
        call(target, argument);
        return null;
    };

    private static bool TryInsert(List<int> items, int index, int item, int? capacity)
    {
        if (items.Count == capacity)
        {
            return false;
        }

        items.Insert(index, item);
        return true;
    }

    private static List<int> Take(List<int> items, int most)
    {
        var taken = items[..Math.Min(most, items.Count)];
        items.RemoveRange(0, taken.Count);
        return taken;
    }

    private static int CountRange(Tx tx, int end, Func<Tx, int, bool> call)
    {
        var count = 0;
        for (var key = 0; key < end; key++)
        {
            count += call(tx, key) ? 1 : 0;
        }

        return count;
    }

    // The middle of a long backlog is never touched, and would only slow the comparison.
    private static IEnumerable<int> Digest(IReadOnlyList<int> items) => [items.Count, .. items.Take(60), .. items.TakeLast(60)];

    private static IEnumerable<int> Sorted(IEnumerable<KeyValuePair<int, int>> entries) => Flat(entries.OrderBy(entry => entry.Key));

    private static IEnumerable<int> Flat(IEnumerable<KeyValuePair<int, int>> entries) => entries.SelectMany(entry => new[] { entry.Key, entry.Value });
}
