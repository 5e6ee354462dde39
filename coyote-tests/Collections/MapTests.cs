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
            async () =>
            {
                var changes = map.WatchChanges().GetAsyncEnumerator();
                while (keys.Count < 14 && await changes.MoveNextAsync())
                {
                    keys.AddRange(changes.Current.Select(change => change.Key));
                }

                await changes.DisposeAsync();
            });

        Assert.Equal(Enumerable.Range(0, 14), keys.Order());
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
