namespace Stm.Collections.Tests;

public class ArgumentTests
{
    [Theory]
    [InlineData(0)]
    [InlineData(-1)]
    [Trait("Row", "stm.tbqueue.capacity-zero")]
    public void Queue_CapacityBelowOne_IsOutOfRange(int capacity) =>
        Assert.Throws<ArgumentOutOfRangeException>(nameof(capacity), () => new TQueue<int>(capacity));

    [Fact]
    public void Counts_Negative_AreOutOfRange()
    {
        AssertThrows<ArgumentOutOfRangeException>("maxCount", tx => new TQueue<int>().Drain(tx, -1));
        AssertThrows<ArgumentOutOfRangeException>("maxCount", tx => new TChan<int>().Drain(tx, -1));
        AssertThrows<ArgumentOutOfRangeException>("count", tx => new TSemaphore(1).Wait(tx, -1));
        AssertThrows<ArgumentOutOfRangeException>("count", tx => new TSemaphore(1).Release(tx, -1));
        Assert.Throws<ArgumentOutOfRangeException>("length", () => new TArray<int>(-1, 0));
    }

    [Theory]
    [InlineData(-1)]
    [InlineData(3)]
    public void Array_IndexOutside_IsOutOfRange(int index)
    {
        var array = new TArray<int>([1, 2, 3]);

        AssertThrows<ArgumentOutOfRangeException>(nameof(index), tx => array.Read(tx, index));
        AssertThrows<ArgumentOutOfRangeException>(nameof(index), tx => array.Write(tx, index, 0));
    }

    [Fact]
    public void Map_NullKey_IsRefusedAsByDictionary()
    {
        var map = new TMap<string, int>();
        Action<Tx>[] calls =
        [
            tx => map.Set(tx, null!, 0),
            tx => map.Add(tx, null!, 0),
            tx => map.TryAdd(tx, null!, 0),
            tx => map.Get(tx, null!),
            tx => map.ContainsKey(tx, null!),
            tx => map.GetOrAdd(tx, null!, _ => 0),
            tx => map.Remove(tx, null!),
            tx => map.Take(tx, null!),
        ];

        Assert.All(calls, call => AssertThrows<ArgumentNullException>("key", call));
        Assert.Throws<ArgumentNullException>("key", () => new TMap<string, int>([new(null!, 0)]));
    }

    [Fact]
    public void Map_DuplicateKey_IsRefusedAsByDictionary()
    {
        var map = new TMap<string, int>([new("a", 1)]);

        AssertThrows<ArgumentException>(null, tx => map.Add(tx, "a", 2));
        Assert.Throws<ArgumentException>(() => new TMap<string, int>([new("a", 1), new("A", 2)], StringComparer.OrdinalIgnoreCase));
        Assert.Equal(1, Now.Get(tx => map.Get(tx, "a")));
    }

    [Fact]
    public void Arguments_Null_AreNamed()
    {
        Assert.Throws<ArgumentNullException>("collection", () => new TArray<int>(null!));
        Assert.Throws<ArgumentNullException>("collection", () => new TSet<int>(collection: null!));
        Assert.Throws<ArgumentNullException>("collection", () => new TMap<int, int>(collection: null!));
        Assert.Throws<ArgumentNullException>("task", () => TPromise.FromTask(null!));
        Assert.Throws<ArgumentNullException>("fiber", () => TPromise.FromFiber(null!));
        AssertThrows<ArgumentNullException>("valueFactory", tx => new TMap<int, int>().GetOrAdd(tx, 0, null!));
        AssertThrows<ArgumentNullException>("exception", tx => new TPromise().SetException(tx, null!));
    }

    [Fact]
    public void Delay_BeyondATimersLimit_IsOutOfRange() =>
        Assert.Throws<ArgumentOutOfRangeException>("delay", () => new TDelay(TimeSpan.FromDays(50)));

    private static void AssertThrows<TException>(string? parameter, Action<Tx> body)
        where TException : ArgumentException => Assert.Throws<TException>(parameter, () => Now.Do(body));
}
