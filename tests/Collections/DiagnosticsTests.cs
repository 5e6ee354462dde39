using System.Collections.Concurrent;
using System.Diagnostics;
using System.Diagnostics.Metrics;
using System.Reflection;

namespace Stm.Collections.Tests;

[Collection(nameof(Alone))]
public class DiagnosticsTests
{
    [Fact]
    public void Conflict_OnANamedCollection_IsTaggedWithItsName()
    {
        var ring = new TQueue<int>(4) { Name = "ring" };
        var large = new TQueue<int>(Queues.Large) { Name = "large" };
        var list = new TQueue<int> { Name = "list" };
        var chan = new TChan<int> { Name = "chan" };
        var news = new TBroadcastChan<int> { Name = "news" };
        var heap = new TPriorityQueue<int, int> { Name = "heap" };
        var map = new TMap<int, int> { Name = "map" };
        var sorted = new TSortedMap<int, int> { Name = "sorted" };
        var set = new TSet<int> { Name = "set" };
        var box = new TMVar<int> { Name = "box" };
        var permits = new TSemaphore(2) { Name = "permits" };
        var counter = new TCounter { Name = "counter" };
        var array = new TArray<int>(1, 0) { Name = "array" };
        var promise = new TPromise { Name = "promise" };

        Assert.Equal("ring.tail", Blamed(tx => ring.Enqueue(tx, 1)));
        Assert.Equal("ring.head", Blamed(tx => ring.Dequeue(tx)));
        Assert.Equal("ring.completion", Blamed(tx => ring.TryComplete(tx)));
        Assert.Equal("large.tail", Blamed(tx => large.Enqueue(tx, 1)));
        Assert.Equal("list.item", Blamed(tx => list.IsEmpty(tx), tx => list.Enqueue(tx, 1)));
        Assert.Equal("chan.tail", Blamed(tx => chan.Write(tx, 1)));
        Assert.Equal("news.tail", Blamed(tx => news.Write(tx, 1)));
        Assert.Equal("heap.item", Blamed(tx => heap.IsEmpty(tx), tx => heap.Enqueue(tx, 1, 1)));
        Assert.Equal("map.item", Blamed(tx => map.Set(tx, 1, 1)));
        Assert.Equal("map.count", Blamed(tx => map.Count(tx), tx => map.Set(tx, 2, 1)));
        Assert.Equal("sorted.item", Blamed(tx => sorted.Set(tx, 1, 1)));
        Assert.Equal("set.item", Blamed(tx => set.Add(tx, 1)));
        Assert.Equal("box", Blamed(tx => box.TryPut(tx, 1)));
        Assert.Equal("permits", Blamed(tx => permits.Wait(tx)));
        Assert.Equal("counter", Blamed(tx => counter.Read(tx), counter.Increment));
        Assert.Equal("array", Blamed(tx => array[0].Swap(tx, 1)));
        Assert.Equal("promise", Blamed(tx => promise.TrySetResult(tx)));
    }

    [Fact]
    public void Name_Given_KeepsWhatTheConstructorSet()
    {
        Assert.Equal(3, Now.Get(new TMVar<int>(3) { Name = "n" }.Take));
        Assert.Equal(3, Now.Get(new TCounter(3) { Name = "n" }.Read));
        Assert.Equal(3, Now.Get(new TSemaphore(3) { Name = "n" }.Count));
        Assert.Equal([3, 4], Now.Get(new TArray<int>([3, 4]) { Name = "n" }.ToArray));
        Assert.False(Now.Get(tx => new TQueue<int>(1) { Name = "n" } is var queue && queue.TryEnqueue(tx, 1) && queue.TryEnqueue(tx, 2)));
        var map = new TMap<string, int>([new("a", 3)], StringComparer.OrdinalIgnoreCase) { Name = "n" };
        Assert.Equal((3, 1), Now.Get(tx => (map.Get(tx, "A"), map.Count(tx))));
    }

    [Fact]
    public void DebuggerView_InsideATransaction_ShowsTheCommittedItems()
    {
        var (ring, list) = (Queues.Of(2, 0, 1), Queues.Of(null, 1, 2));
        var (chan, heap) = (new TChan<int>(), new TPriorityQueue<string, int>());
        Now.Do(tx =>
        {
            ring.Enqueue(tx, ring.Dequeue(tx) + 2);
            chan.Write(tx, 1);
            heap.Enqueue(tx, "b", 2);
            heap.Enqueue(tx, "a", 1);
        });

        Now.Do(tx =>
        {
            ring.Dequeue(tx);
            AssertView(ring, "Count = 2, Completed = False", 1, 2);
            AssertView(list, "Count = 2, Completed = False", 1, 2);
            AssertView(chan, "Count = 1", 1);
            AssertView(heap, "Count = 2", ("a", 1), ("b", 2));
            AssertView(new TMap<int, int>([new(1, 2)]), "Count = 1", KeyValuePair.Create(1, 2));
            AssertView(new TSortedMap<int, int>([new(1, 2)]), "Count = 1", KeyValuePair.Create(1, 2));
            AssertView(new TSet<int>([4]), "Count = 1", 4);
            AssertView(new TArray<int>(2, 7), "Length = 2", 7, 7);
            AssertView(new TMVar<int>(5), "Full: 5", 5);
            AssertView(new TMVar<int>(), "Empty");
        });
    }

    [Fact]
    public void DebuggerDisplay_OfTheOtherTypes_ShowsTheirState()
    {
        using var delay = new TDelay(TimeSpan.Zero);

        Assert.Equal("Elapsed", Display(delay));
        Assert.Equal("Value = 3", Display(new TCounter(3)));
        Assert.Equal("Count = 2", Display(new TSemaphore(2)));
        Assert.Equal("Written = 0", Display(new TBroadcastChan<int>()));
        Assert.Equal("Pending", Display(new TPromise()));
        Assert.Equal("Result = 1", Display(TPromise.FromTask(Task.FromResult(1))));
        Assert.Equal("Failed: AException", Display(TPromise.FromTask(Task.FromException(new AException()))));
    }

    private static void AssertView(object collection, string display, params object[] items)
    {
        var proxy = Type.GetType(collection.GetType().GetCustomAttribute<DebuggerTypeProxyAttribute>()!.ProxyTypeName)!;

        Assert.Equal(items, ((CollectionDebugView)Activator.CreateInstance(proxy, collection)!).Items);
        Assert.Equal(display, Display(collection));
    }

    private static object? Display(object value)
    {
        var member = value.GetType().GetCustomAttribute<DebuggerDisplayAttribute>()!.Value.TrimStart('{').Split(',')[0];
        return value.GetType().GetProperty(member, BindingFlags.Instance | BindingFlags.NonPublic)!.GetValue(value);
    }

    /// <summary>Returns the variable that the conflict counter blames when the two transactions overlap.</summary>
    private static object? Blamed(Action<Tx> outer, Action<Tx>? inner = null)
    {
        ConcurrentQueue<object?> blamed = [];
        using var listener = new MeterListener();
        listener.InstrumentPublished = (instrument, _) =>
        {
            if (instrument is { Meter.Name: "Stm", Name: "stm.conflicts" })
            {
                listener.EnableMeasurementEvents(instrument);
            }
        };
        listener.SetMeasurementEventCallback<long>((_, _, tags, _) => blamed.Enqueue(tags.ToArray().ToDictionary().GetValueOrDefault("stm.variable")));
        listener.Start();

        Assert.True(Overlap.Conflicts(outer, inner ?? outer));
        return Assert.Single(blamed);
    }
}
