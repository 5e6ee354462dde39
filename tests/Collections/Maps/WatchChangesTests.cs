namespace Stm.Collections.Tests;

public class WatchChangesTests
{
    [Fact]
    [Trait("Row", "R39")]
    public async Task Watchers_AfterARerunAndAThrow_HearOnlyOfTheCommit()
    {
        var (map, variable, disturbed) = (new TMap<string, int>([new("old", 1)]), new TVar<int>(0), new TVar<int>(10));
        using var cancellation = new CancellationTokenSource();
        var changes = map.WatchChanges(cancellation.Token).GetAsyncEnumerator();
        var values = Atomic.Watch(variable.Read, cancellation.Token).GetAsyncEnumerator();
        Assert.Equal([new("old", 1, false)], await Next(changes));
        Assert.Equal(0, await Next(values));
        var (nextChanges, nextValue) = (Next(changes), Next(values));

        Assert.Throws<AException>(() => Now.Do(tx =>
        {
            variable.Write(tx, -1);
            map.Set(tx, "thrown", -1);
            throw new AException();
        }));
        Assert.True(Overlap.Conflicts(
            tx =>
            {
                variable.Write(tx, disturbed.Read(tx));
                map.Set(tx, "new", disturbed.Read(tx));
                map.Remove(tx, "old");
            },
            tx => disturbed.Write(tx, 20)));

        Assert.Equal([new("new", 20, false), new("old", 1, true)], await nextChanges);
        Assert.Equal(20, await nextValue);
        Task[] further = [Next(changes), Next(values)];
        cancellation.Cancel();
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => further[0]);
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => further[1]);
    }

    [Fact]
    public async Task Watcher_Slow_GetsEveryChangeInOrder()
    {
        var map = new TMap<int, int>();
        await using var changes = map.WatchChanges().GetAsyncEnumerator();
        Assert.Empty(await Next(changes));

        Now.Do(tx => map.Add(tx, 1, 1));
        Now.Do(tx => _ = (map.TryAdd(tx, 1, 9), map.Remove(tx, 2)));
        Now.Do(tx => map.Set(tx, 1, 2));
        Now.Do(map.Clear);

        Assert.Equal([new(1, 1, false), new(1, 2, false), new(1, 2, true)], await Next(changes));
    }

    [Fact]
    public async Task Watchers_AsTheyLeaveAndJoin_DoNotDisturbEachOtherOrWriters()
    {
        var map = new TMap<int, int>();
        var (first, second) = (map.WatchChanges().GetAsyncEnumerator(), map.WatchChanges().GetAsyncEnumerator());
        await Next(first);
        await Next(second);

        await first.DisposeAsync();
        Assert.False(Overlap.Conflicts(tx => map.Set(tx, 1, 0), tx => map.Set(tx, 2, 0)));
        Assert.Equal([2, 1], (await Next(second)).Select(change => change.Key));

        await second.DisposeAsync();
        Now.Do(tx => map.Remove(tx, 1));
        await using var third = map.WatchChanges().GetAsyncEnumerator();
        Assert.Equal([new(2, 0, false)], await Next(third));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Changes_MadeThroughAnotherSpellingOfAKey_CarryTheStoredOne(bool isSorted)
    {
        var (map, watch) = Of(isSorted, ["tea", "rye"], StringComparer.OrdinalIgnoreCase);
        await using var changes = watch.GetAsyncEnumerator();
        await Next(changes);

        Now.Do(tx =>
        {
            map["TEA"] = 2;
            map.Remove("RYE");
            tx.OrElse(tx => tx.Check(!map.TryAdd("discarded", 0)), _ => map.Clear());
        });

        Assert.Equal([new("tea", 2, false), new("rye", 0, true), new("tea", 2, true)], await Next(changes));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Watcher_StartedDuringAWritersAttempt_HearsOfItsCommit(bool isSorted)
    {
        var (map, watch) = Of(isSorted, Enumerable.Range(0, 200).Select(key => $"{key}"), StringComparer.Ordinal);
        foreach (var key in Enumerable.Range(190, 20).Select(key => $"{key}"))
        {
            await using var changes = watch.GetAsyncEnumerator();

            Assert.True(Overlap.Conflicts(_ => map[key] = 1, () => Next(changes).GetAwaiter().GetResult()));

            Assert.Equal([new(key, 1, false)], await Next(changes));
        }
    }

    [Fact]
    public async Task Watcher_StartedAmidWrites_MissesAndRepeatsNothing()
    {
        const int Keys = 2000;
        var map = new TMap<int, int>();
        var writer = Patience.OnThread(() => Enumerable.Range(0, Keys).ToList().ForEach(key => Now.Do(tx => map.Add(tx, key, key))));
        await Atomic.RunAsync(tx => map.Get(tx, 100)).Bounded();

        List<int> keys = [];
        await using var changes = map.WatchChanges().GetAsyncEnumerator();
        while (keys.Count < Keys)
        {
            keys.AddRange((await Next(changes)).Select(change => change.Key));
        }

        await writer;
        Assert.Equal(Enumerable.Range(0, Keys), keys.Order());
    }

    private static (IDictionary<string, int> Map, IAsyncEnumerable<IReadOnlyList<TMapChange<string, int>>> Watch) Of(
        bool isSorted, IEnumerable<string> keys, StringComparer comparer)
    {
        var entries = keys.Select(key => KeyValuePair.Create(key, 0));
        var (sorted, hashed) = (new TSortedMap<string, int>(entries, comparer), new TMap<string, int>(entries, comparer));
        return isSorted ? (sorted.AsDictionary(), sorted.WatchChanges()) : (hashed.AsDictionary(), hashed.WatchChanges());
    }

    private static async Task<T> Next<T>(IAsyncEnumerator<T> stream)
    {
        Assert.True(await stream.MoveNextAsync().Bounded());
        return stream.Current;
    }
}
