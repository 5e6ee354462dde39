namespace Stm.Collections.Tests;

public class ConflictTests
{
    [Theory]
    [InlineData(null)]
    [InlineData(8)]
    [InlineData(Queues.Large)]
    public void Queue_NeitherEmptyNorFull_ProducerAndConsumerDoNotConflict(int? capacity)
    {
        var queue = Queues.Of(capacity, 1, 2, 3);

        Assert.False(Overlap.Conflicts(tx => queue.Enqueue(tx, 4), tx => queue.Dequeue(tx)));
        Assert.False(Overlap.Conflicts(tx => queue.Dequeue(tx), tx => queue.Enqueue(tx, 5)));
        Assert.False(Overlap.Conflicts(tx => queue.IsEmpty(tx), tx => queue.Enqueue(tx, 6)));
        Assert.False(Overlap.Conflicts(tx => queue.IsFull(tx), tx => queue.Dequeue(tx)));
        Assert.True(Overlap.Conflicts(tx => queue.Dequeue(tx), tx => queue.Dequeue(tx)));
        Assert.Equal([6], Now.Get(queue.ToArray));
    }

    [Fact]
    public void Counter_TwoAdders_DoNotConflict()
    {
        var counter = new TCounter(10);

        // More threads than stripes, so that some share one.
        for (var i = 0; i < 20; i++)
        {
            Assert.False(Overlap.Conflicts(counter.Increment, tx => counter.Add(tx, 2)));
        }

        Assert.True(Overlap.Conflicts(tx => counter.Read(tx), counter.Decrement));
        Assert.Equal(69, Now.Get(counter.Read));
    }

    [Fact]
    public void Map_WritersOfDifferentKeys_SeldomConflictAndCountIsExact()
    {
        var map = new TMap<int, int>(Enumerable.Range(0, 2000).Select(key => KeyValuePair.Create(key, 0)));

        var conflicts = Enumerable.Range(0, 100).Count(i => Overlap.Conflicts(
            tx =>
            {
                map.Add(tx, 5000 + i, 1);
                map.Set(tx, 1000 + i, 1);
            },
            tx => map.Remove(tx, i * 7)));

        Assert.InRange(conflicts, 0, 2);
        Assert.Equal(2000, Now.Get(map.Count));
        Assert.True(Overlap.Conflicts(tx => map.Count(tx), tx => map.Add(tx, -1, 0)));
        Assert.False(Overlap.Conflicts(tx => map.Count(tx), tx => map.Set(tx, -1, 1)));
    }

    [Fact]
    public void Map_Growing_SeldomConflictsWithAWriter()
    {
        var map = new TMap<int, int>(Enumerable.Range(0, 3000).Select(key => KeyValuePair.Create(key, 0)));
        var before = map.BucketCount;

        var conflicts = Enumerable.Range(0, 40).Count(i => Overlap.Conflicts(tx => map.Set(tx, i, 1), () =>
        {
            foreach (var key in Enumerable.Range(3000 + (i * 50), 50))
            {
                Now.Do(tx => map.Add(tx, key, 0));
            }
        }));

        Assert.InRange(map.BucketCount - before, 500, 1000);
        Assert.InRange(conflicts, 0, 4);
    }

    [Fact]
    public void PriorityQueue_InsertFarFromTheFront_SeldomConflictsWithADequeue()
    {
        var queue = new TPriorityQueue<int, int>();
        foreach (var priority in Enumerable.Range(0, 2000))
        {
            Now.Do(tx => queue.Enqueue(tx, priority, priority));
        }

        var conflicts = Enumerable.Range(0, 50).Count(i => Overlap.Conflicts(tx => queue.Enqueue(tx, i, 1500 + i), tx => queue.Dequeue(tx)));

        Assert.InRange(conflicts, 0, 3);
    }

    [Fact]
    public void Array_DifferentElements_DoNotConflict()
    {
        var array = new TArray<int>(2, 5);

        Assert.False(Overlap.Conflicts(tx => array[0].Modify(tx, x => x + 1), tx => array.Write(tx, 1, 9)));
        Assert.Equal([6, 9], Now.Get(array.ToArray));
    }
}
