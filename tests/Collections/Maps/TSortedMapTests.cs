namespace Stm.Collections.Tests;

public class TSortedMapTests
{
    [Fact]
    public void Constructor_GivenEntriesAndAComparer_OrdersThemAndKeepsThemWhenNamed()
    {
        var descending = Comparer<int>.Create((x, y) => y.CompareTo(x));

        var map = new TSortedMap<int, int>(Enumerable.Range(0, 1000).Select(i => KeyValuePair.Create(i * 7 % 1000, i)), descending) { Name = "n" };

        Assert.Equal(Enumerable.Range(0, 1000).Reverse(), Now.Get(map.Keys));
        Assert.Equal((999, 0, 1000), Now.Get(tx => (map.Min(tx).Key, map.Max(tx).Key, map.Count(tx))));
        Assert.Equal([12, 11, 10], Now.Get(tx => map.GetRange(tx, 12, 10)).Select(entry => entry.Key));
        Assert.All(Enumerable.Range(0, 1000), i => Assert.Equal(i, Now.Get(tx => map.Get(tx, i * 7 % 1000))));
    }

    [Fact]
    public void Keys_NullOrRepeated_AreRefusedAsBySortedDictionary()
    {
        var map = new TSortedMap<string, int>([new("a", 1)]);

        Assert.Throws<ArgumentNullException>("key", () => Now.Do(tx => map.Set(tx, null!, 0)));
        Assert.Throws<ArgumentNullException>("key", () => Now.Get(tx => map.ContainsKey(tx, null!)));
        Assert.Throws<ArgumentNullException>("from", () => Now.Get(tx => map.GetRange(tx, null!, "z")));
        Assert.Throws<ArgumentNullException>("to", () => Now.Get(tx => map.GetRange(tx, "a", null!)));
        Assert.Throws<ArgumentNullException>("key", () => new TSortedMap<string, int>([new(null!, 0)]));
        Assert.Throws<ArgumentException>(() => Now.Do(tx => map.Add(tx, "a", 2)));
        Assert.Throws<ArgumentException>(() => new TSortedMap<string, int>([new("a", 1), new("b", 1), new("A", 2)], StringComparer.OrdinalIgnoreCase));
    }

    [Fact]
    public async Task Waiters_ForAKeyOrForAny_WakeWhenItArrives()
    {
        var map = new TSortedMap<int, int>();
        var (least, five) = (Now.Parked(map.Min), Now.Parked(tx => map.Take(tx, 5)));

        Now.Do(tx => map.Add(tx, 3, 30));
        Assert.Equal(new(3, 30), await least);
        Assert.False(five.IsCompleted);
        Now.Do(tx => map.Add(tx, 5, 50));

        Assert.Equal(50, await five);
    }

    [Fact]
    public void Enumerate_WhileTheLoopChangesTheMap_FollowsThePresentOrder()
    {
        var map = Of(0, 10, 20, 30, 40, 50);

        var visited = Now.Get(tx =>
        {
            List<int> keys = [];
            foreach (var (key, _) in map.Enumerate(tx))
            {
                keys.Add(key);
                if (key == 10)
                {
                    _ = (map.Remove(tx, 10), map.Remove(tx, 20), map.TryAdd(tx, 5, 0), map.TryAdd(tx, 15, 0));
                }
                else if (key == 30)
                {
                    map.Clear(tx);
                    map.Add(tx, 45, 0);
                }
            }

            return keys;
        });

        Assert.Equal([0, 10, 15, 30, 45], visited);
    }

    [Fact]
    public void Range_ThatWasRead_ConflictsWithAKeyInsideItButSeldomWithOneFarAway()
    {
        var map = Of([.. Enumerable.Range(0, 2000).Select(i => i * 2)]);

        Assert.True(Overlap.Conflicts(tx => map.GetRange(tx, 100, 110), tx => map.Add(tx, 105, 0)));
        Assert.True(Overlap.Conflicts(tx => map.Set(tx, 200, 1), tx => map.Remove(tx, 200)));
        Assert.False(Overlap.Conflicts(tx => map.Set(tx, 300, 1), tx => map.Set(tx, 302, 1)));
        Assert.InRange(Enumerable.Range(0, 50).Count(i => Overlap.Conflicts(tx => map.GetRange(tx, 100, 110), tx => map.Add(tx, 3001 + (2 * i), 0))), 0, 3);
    }

    private static TSortedMap<int, int> Of(params int[] keys) => new(keys.Select(key => KeyValuePair.Create(key, 0)));
}
