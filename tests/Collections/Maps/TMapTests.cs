namespace Stm.Collections.Tests;

public class TMapTests
{
    [Theory]
    [InlineData(-1)]
    [InlineData(int.MinValue)]
    [InlineData(42)]
    [Trait("Row", "R19")]
    public void Map_WithManyKeysOfOneHashCode_MatchesADictionary(int code)
    {
        var comparer = EqualityComparer<int>.Create((x, y) => x == y, key => key % 2 == 0 ? code : -key);
        var (map, model) = (new TMap<int, int>(comparer), new Dictionary<int, int>(comparer));

        foreach (var key in Enumerable.Range(0, 400))
        {
            Now.Do(tx => map.Add(tx, key, key));
            model.Add(key, key);
        }

        foreach (var key in Enumerable.Range(0, 200).Select(i => i * 3))
        {
            Assert.Equal(model.Remove(key), Now.Get(tx => map.Remove(tx, key)));
            Now.Do(tx => map.Set(tx, key + 1, -key));
            model[key + 1] = -key;
        }

        Assert.InRange(map.BucketCount, 300, 1000);
        Assert.Equal(model.Count, Now.Get(map.Count));
        Assert.Equal(model.OrderBy(entry => entry.Key), Now.Get(map.ToArray).OrderBy(entry => entry.Key));
        Assert.All(model, entry => Assert.Equal(entry.Value, Now.Get(tx => map.Get(tx, entry.Key))));
    }

    [Fact]
    [Trait("Row", "R13")]
    public async Task Enumerate_WhileWritersMoveAmounts_GivesTheConstantTotal()
    {
        const int Keys = 100_000;
        var map = new TMap<int, int>(Enumerable.Range(0, Keys).Select(key => KeyValuePair.Create(key, 10)));
        var (moves, isDone) = (0, false);
        var writer = Patience.OnThread(() =>
        {
            var random = new Random(13);
            while (!Volatile.Read(ref isDone))
            {
                var (from, to) = (random.Next(Keys), random.Next(2 * Keys));
                Now.Do(tx => map.Set(tx, to, (map.Remove(tx, from, out var amount) ? amount : 0) + map.GetValueOrDefault(tx, to)));
                Interlocked.Increment(ref moves);
            }
        });

        var (total, seen, count) = Atomic.Read(tx =>
        {
            var (total, seen) = (0, 0);
            foreach (var entry in map.Enumerate(tx))
            {
                total += entry.Value;
                if (++seen % 20_000 == 0)
                {
                    var target = Volatile.Read(ref moves) + 200;
                    Patience.Until(() => Volatile.Read(ref moves) >= target);
                }
            }

            return (total, seen, map.Count(tx));
        });
        Volatile.Write(ref isDone, true);
        await writer;

        Assert.Equal((1_000_000, count), (total, seen));
    }

    [Theory]
    [InlineData("grow")]
    [InlineData("shrink")]
    [InlineData("clear")]
    public void Read_WhileTheMapIsResized_SeesItAsItWas(string change)
    {
        var map = Of(500);
        var before = map.BucketCount;

        Atomic.Read(tx =>
        {
            Patience.OnThread(() => Resize(map, change)).GetAwaiter().GetResult();
            for (var key = 0; key < 2000; key++)
            {
                Assert.Equal(key < 500 ? key : -1, map.GetValueOrDefault(tx, key, -1));
            }

            Assert.Equal((500, 500), (map.Count(tx), map.ToArray(tx).Length));
            return 0;
        });

        Assert.NotEqual(before, map.BucketCount);
    }

    [Theory]
    [InlineData("none")]
    [InlineData("grow")]
    [InlineData("shrink")]
    [InlineData("clear")]
    public async Task Get_OfAnAbsentKey_WakesWhenItArrives(string change)
    {
        var map = Of(500);
        var keys = Enumerable.Range(-20, 20).ToArray();
        var waiters = Array.ConvertAll(keys, key => Now.Parked(tx => map.Get(tx, key)));

        Resize(map, change);
        Assert.DoesNotContain(waiters, waiter => waiter.IsCompleted);
        Array.ForEach(keys, key => Now.Do(tx => map.Add(tx, key, key)));

        Assert.Equal(keys, await Task.WhenAll(waiters));
    }

    [Fact]
    public async Task Count_WaitedOnWhileTheMapGrows_WakesAtTheLastKey()
    {
        var map = Of(500);
        var waiter = Now.Parked(tx => tx.Check(map.Count(tx) == 4500));

        Resize(map, "grow");

        await waiter;
    }

    [Fact]
    public void Growth_InAnAbortedTransaction_LeavesNoTrace()
    {
        var map = Of(10);

        Now.WouldWait(tx =>
        {
            for (var key = 10; key < 5000; key++)
            {
                map.Add(tx, key, key);
            }

            Assert.Equal((5000, 5000), (map.Count(tx), map.ToArray(tx).Length));
            tx.Retry();
        });

        Assert.Equal(16, map.BucketCount);
        Assert.Equal(Enumerable.Range(0, 10), Now.Get(map.ToArray).Select(entry => entry.Key).Order());
    }

    [Fact]
    public void Add_OfManyKeysInOneTransaction_KeepsBucketsShort()
    {
        var map = new TMap<int, int>();
        var buckets = 0;

        Now.Do(tx =>
        {
            // The first hook runs before any that the map registers.
            tx.OnCommit(() => buckets = map.BucketCount);
            for (var key = 0; key < 10_000; key++)
            {
                map.Add(tx, key, key);
            }
        });

        Assert.InRange(buckets, 10_000 / 16, 10_000);
    }

    [Fact]
    public void Enumerate_WhileTheLoopChangesTheMap_VisitsEachRemainingKeyOnce()
    {
        // Keys 2n and 2n + 1 share a bucket, and whichever is visited first removes the other.
        var comparer = EqualityComparer<int>.Create((x, y) => x == y, key => key / 2);
        var map = new TMap<int, int>(Enumerable.Range(0, 100).Select(key => KeyValuePair.Create(key, 0)), comparer);

        var visited = Now.Get(tx =>
        {
            List<int> pairs = [];
            foreach (var (key, _) in map.Enumerate(tx))
            {
                if (key < 100)
                {
                    pairs.Add(key / 2);
                    map.Remove(tx, key ^ 1);
                    for (var i = 0; i < 100; i++)
                    {
                        map.Add(tx, ((key + 1) * 100) + i, 0);
                    }
                }
            }

            return pairs;
        });

        Assert.Equal(Enumerable.Range(0, 50), visited.Order());
    }

    [Fact]
    public async Task Map_GrownAndShrunkByManyThreads_LosesNoKey()
    {
        const int Threads = 4, Keys = 3000;
        var map = new TMap<int, int>();

        await Task.WhenAll(Enumerable.Range(0, Threads).Select(thread => Patience.OnThread(() =>
        {
            var keys = Enumerable.Range(thread * Keys, Keys).ToList();
            keys.ForEach(key => Now.Do(tx => map.Add(tx, key, key)));
            keys.ForEach(key => Assert.Equal(key, Now.Get(tx => key % 100 == 0 ? map.Get(tx, key) : map.Take(tx, key))));
        })));

        Assert.Equal(Threads * Keys / 100, Now.Get(map.Count));
        Assert.Equal(Enumerable.Range(0, Threads * Keys / 100).Select(i => i * 100), Now.Get(map.ToArray).Select(entry => entry.Key).Order());
    }

    [Fact]
    public void Set_OfAnEqualKey_KeepsTheFirstSpelling()
    {
        var map = new TMap<string, int>(StringComparer.OrdinalIgnoreCase);

        Now.Do(tx => map.Set(tx, "Key", 1));
        Now.Do(tx => map.Set(tx, "KEY", 2));

        Assert.Equal([new("Key", 2)], Now.Get(map.ToArray));
    }

    [Fact]
    public void TSet_GivenNullAndRepeats_ActsAsAHashSet()
    {
        var set = new TSet<string?>(["a", "A", null], StringComparer.OrdinalIgnoreCase);

        Assert.Equal([null, "a"], Now.Get(set.ToArray).Order());
        Assert.Equal((false, true, 1), Now.Get(tx => (set.Add(tx, null), set.Remove(tx, null), set.Count(tx))));
    }

    private static TMap<int, int> Of(int count) => new(Enumerable.Range(0, count).Select(key => KeyValuePair.Create(key, key)));

    private static void Resize(TMap<int, int> map, string change)
    {
        switch (change)
        {
            case "grow":
                Enumerable.Range(500, 4000).ToList().ForEach(key => Now.Do(tx => map.Add(tx, key, key)));
                break;
            case "shrink":
                Enumerable.Range(0, 500).ToList().ForEach(key => Now.Do(tx => map.Remove(tx, key)));
                break;
            case "clear":
                Now.Do(map.Clear);
                break;
        }
    }
}
