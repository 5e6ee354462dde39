namespace Stm.Collections.Tests;

/// <summary>Neither a map's housekeeping nor its watchers make a writer wait for a slow transaction on other keys.</summary>
[Collection(nameof(Alone))]
public class HousekeepingTests
{
    [Fact]
    public async Task Growth_BesideASlowReader_HoldsUpNoWriterAndResumesAfterIt()
    {
        var map = new TMap<int, int>([new(0, 0)]);

        // Enough keys to make every bucket overlong while the map cannot grow.
        await Priority.While(tx => map.Get(tx, 0), () => AwayFromKeyZero(2000).ForEach(key => Now.Do(tx => map.Add(tx, key, key))));

        Patience.Until(() => map.BucketCount > 16);
        Assert.Equal(AwayFromKeyZero(2000).Prepend(0), Now.Get(map.Keys).Order());
    }

    [Fact]
    public async Task Shrinkage_BesideASlowReader_HoldsUpNoWriterAndResumesAfterIt()
    {
        var map = new TMap<int, int>(AwayFromKeyZero(40).Prepend(0).Select(key => KeyValuePair.Create(key, 0)));
        var before = map.BucketCount;

        await Priority.While(tx => map.Get(tx, 0), () => AwayFromKeyZero(40).ForEach(key => Now.Do(tx => map.Remove(tx, key))));

        Assert.Equal([0], Now.Get(map.Keys));
        Patience.Until(() => map.BucketCount < before);
    }

    [Fact]
    public async Task Watcher_BesideASlowWriter_HoldsUpNoOtherAndHearsInCommitOrder()
    {
        var map = new TMap<int, int>([new(0, 0), new(1, 0)]);
        await using var changes = map.WatchChanges().GetAsyncEnumerator();
        await changes.MoveNextAsync().Bounded();

        await Priority.While(tx => map.Set(tx, 0, 1), () => Now.Do(tx => map.Set(tx, 1, 1)));

        await changes.MoveNextAsync().Bounded();
        Assert.Equal([1, 0], changes.Current.Select(change => change.Key));
    }

    [Fact]
    public void Watcher_DroppedWithoutBeingDisposed_StopsCostingWriters()
    {
        var map = new TMap<int, int>([new(0, 0)]);
        var watcher = Garbage.Track(() =>
        {
            var changes = map.WatchChanges().GetAsyncEnumerator();
            Assert.True(changes.MoveNextAsync().Bounded().GetAwaiter().GetResult());
            return changes;
        });
        Garbage.AssertCollected(watcher);

        Assert.InRange(Enumerable.Range(0, 5).Select(_ => BytesForAnUpdate()).Min(), 0, 0);

        long BytesForAnUpdate()
        {
            var before = GC.GetAllocatedBytesForCurrentThread();
            Atomic.Run(map, static (tx, map) => map.Set(tx, 0, 1));
            return GC.GetAllocatedBytesForCurrentThread() - before;
        }
    }

    [Fact]
    public async Task Watcher_Paused_SurvivesACollectionAndKeepsNothingThatItHasRead()
    {
        var map = new TMap<int, object>();
        await using var changes = map.WatchChanges().GetAsyncEnumerator();
        await changes.MoveNextAsync().Bounded();
        var first = Garbage.Track(() => Now.Get(tx => map.GetOrAdd(tx, 0, _ => new())));
        await changes.MoveNextAsync().Bounded();

        Garbage.Collect();
        Now.Do(tx => map.Set(tx, 0, "second"));
        await changes.MoveNextAsync().Bounded();

        Assert.Equal([new(0, "second", false)], changes.Current);
        Garbage.AssertCollected(first);
    }

    /// <summary>Keys that do not share a bucket with key 0, even in the smallest map.</summary>
    private static List<int> AwayFromKeyZero(int count) =>
        [.. Enumerable.Range(1, 2 * count).Where(key => ((uint)key * 0x9E3779B97F4A7C15) >> 60 != 0).Take(count)];
}
