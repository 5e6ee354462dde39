namespace Stm.Coyote.Tests;

/// <summary>Key 0 is one of those whose arrival or removal makes the map check its size.</summary>
public sealed class MapTests
{
    [Fact]
    public void Writers_RacingGrowth_LoseNoKey() => Explore(async () =>
    {
        var map = Of(1, 12);

        await Together.Run(
            () => Atomic.Run(tx => map.Add(tx, 0, 0)),
            () =>
            {
                Atomic.Run(tx => map.Add(tx, 13, 13));
                Atomic.Run(tx => map.Add(tx, 14, map.Take(tx, 1) + 13));
            },
            () => AssertFound(map, 2, 5));

        AssertHolds(map, [0, .. Enumerable.Range(2, 13)]);
        Assert.Equal(32, map.BucketCount);
    });

    [Fact]
    public void Users_RacingShrinkage_LoseNoKey() => Explore(async () =>
    {
        var map = Of(0, 13);
        Array.ForEach([8, 9, 10, 11, 12], key => Atomic.Run(tx => map.Remove(tx, key)));
        Assert.Equal(32, map.BucketCount);

        await Together.Run(
            () => Atomic.Run(tx => map.Remove(tx, 0)),
            () => Atomic.Run(tx => map.Add(tx, 8, map.Take(tx, 1) + 7)),
            () => AssertFound(map, 2, 5));

        AssertHolds(map, Enumerable.Range(2, 7));
    });

    [Fact]
    public void Waiter_RacingGrowth_WakesForItsKey() => Explore(async () =>
    {
        var map = Of(1, 12);

        await Together.Run(
            () => Assert.Equal(14 + 15, Atomic.Run(tx => map.Get(tx, 14) + map.Get(tx, 15))),
            () => Array.ForEach([0, 14, 15], key => Atomic.Run(tx => map.Add(tx, key, key))));

        Assert.Equal(32, map.BucketCount);
    });

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Enumeration_RacingGrowthOrClear_AgreesWithCount(bool clears) => Explore(async () =>
    {
        var map = Of(1, 12);

        await Together.Run(
            () => Atomic.Run(clears ? map.Clear : tx => map.Add(tx, 0, 0)),
            () => Assert.True(Atomic.Read(tx => map.Count(tx) == map.ToArray(tx).DistinctBy(entry => entry.Key).Count())));

        AssertHolds(map, Enumerable.Range(0, clears ? 0 : 13));
    });

    [Fact]
    [Trait("Row", "R39")]
    public void Watcher_RacingAWriterAndGrowth_HearsOfEachKeyOnce() => Explore(async () =>
    {
        var map = Of(1, 12);
        List<int> keys = [];

        await Together.RunAsync(
            () => Task.Run(() => Array.ForEach([0, 13], key => Atomic.Run(tx => map.Add(tx, key, key)))),
            () => Follow(map.WatchChanges(), keys, 14));

        Assert.Equal(Enumerable.Range(0, 14), keys.Order());
    });

    [Fact]
    public void LookUp_RacingAWriterOfItsBucket_NeverMixesTwoEntries() => Explore(async () =>
    {
        // One bucket, in which a removal moves the last entry into the gap.
        var map = new TMap<int, int>([new(1, 1), new(2, 2)], EqualityComparer<int>.Create((x, y) => x == y, key => key == 1 ? 0 : 13));

        await Together.Run(
            () => Atomic.Run(tx => map.Set(tx, 2, map.Take(tx, 1) + 2)),
            () => Assert.Equal(3, Atomic.Run(tx => map.GetValueOrDefault(tx, 1) + map.GetValueOrDefault(tx, 2))));
    });

    [Fact]
    public void SortedMap_WithRacingChangesToNeighbours_LosesNoKey() => Explore(async () =>
    {
        var map = new TSortedMap<int, int>([new(10, 1), new(20, 1), new(30, 1)]);

        await Together.Run(
            () => Atomic.Run(tx => map.Add(tx, 5, map.Take(tx, 20))),
            () => Atomic.Run(tx => map.Add(tx, 25, map.Take(tx, 10))),
            () => Assert.Equal(3, Atomic.Run(tx => map.GetRange(tx, 0, 99)).Length));

        Assert.Equal([5, 25, 30], map.AsDictionary().Keys);
    });

    [Fact]
    public void SortedWatcher_RacingAWriter_HearsOfEachKeyOnce() => Explore(async () =>
    {
        var map = new TSortedMap<int, int>([new(0, 0)]);
        List<int> keys = [];

        await Together.RunAsync(
            () => Task.Run(() => Array.ForEach([1, 2], key => Atomic.Run(tx => map.Add(tx, key, key)))),
            () => Follow(map.WatchChanges(), keys, 3));

        Assert.Equal([0, 1, 2], keys);
    });

    [Fact]
    public void PriorityQueue_RemovalRacingADequeue_GivesTheElementToOne() => Explore(async () =>
    {
        var queue = new TPriorityQueue<int, int>();
        Array.ForEach([1, 2], item => Atomic.Run(tx => queue.Enqueue(tx, item, item)));
        var (removed, first) = (false, 0);

        await Together.Run(
            () => removed = Atomic.Run(tx => queue.Remove(tx, 1, 1)),
            () => first = Atomic.Run(queue.Dequeue),
            () => Atomic.Run(tx => queue.Enqueue(tx, 3, 2)));

        Assert.Equal(removed ? 2 : 1, first);
        Assert.Equal(removed ? [3] : [2, 3], Atomic.Run(tx => queue.Drain(tx)));
    });

    [Fact]
    public void Counter_WithRacingAddersAndAWaiter_CountsThemAll() => Explore(async () =>
    {
        var counter = new TCounter();

        await Together.Run(
            () => Atomic.Run(counter.Increment),
            () => Atomic.Run(tx => counter.Add(tx, 2)),
            () => Atomic.Run(tx => tx.Check(counter.Read(tx) == 3)));

        Assert.Equal(3, Atomic.Read(counter.Read));
    });

    private static void Explore(Func<Task> scenario) => Explorer.Run(scenario, new() { Schedules = 20 });

    private static TMap<int, int> Of(int first, int count) => new(Enumerable.Range(first, count).Select(key => KeyValuePair.Create(key, key)));

    private static async Task Follow(IAsyncEnumerable<IReadOnlyList<TMapChange<int, int>>> watch, List<int> keys, int count)
    {
        var changes = watch.GetAsyncEnumerator();
        while (keys.Count < count && await changes.MoveNextAsync())
        {
            keys.AddRange(changes.Current.Select(change => change.Key));
        }

        await changes.DisposeAsync();
    }

    private static void AssertFound(TMap<int, int> map, int first, int count)
    {
        foreach (var key in Enumerable.Range(first, count))
        {
            Assert.Equal(key, Atomic.Run(tx => map.GetValueOrDefault(tx, key, -1)));
        }
    }

    private static void AssertHolds(TMap<int, int> map, IEnumerable<int> keys)
    {
        var (entries, count) = Atomic.Read(tx => (map.ToArray(tx), map.Count(tx)));
        Assert.Equal(keys.Select(key => KeyValuePair.Create(key, key)), entries.OrderBy(entry => entry.Key));
        Assert.Equal(entries.Length, count);
    }
}
