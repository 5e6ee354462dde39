namespace Stm.Collections.Tests;

public class TPriorityQueueTests
{
    [Fact]
    public void Dequeue_WithAComparer_FollowsItAndThenArrival()
    {
        var queue = new TPriorityQueue<int, int>(Comparer<int>.Create((x, y) => y.CompareTo(x)));
        var elements = Enumerable.Range(0, 1000).ToArray();
        Array.ForEach(elements, element => Now.Do(tx => queue.Enqueue(tx, element, element * 7 % 10)));

        Assert.Equal(elements.OrderByDescending(element => element * 7 % 10), elements.Select(_ => Now.Get(queue.Dequeue)).ToArray());
    }

    [Fact]
    public void Enqueue_IntoALongQueue_MakesFewComparisons()
    {
        var comparisons = 0;
        var queue = new TPriorityQueue<int, int>(Comparer<int>.Create((x, y) =>
        {
            comparisons++;
            return x.CompareTo(y);
        }));

        for (var i = 0; i < 4096; i++)
        {
            Now.Do(tx => queue.Enqueue(tx, i, i));
        }

        Assert.InRange(comparisons / 4096, 1, 30);
    }

    [Fact]
    public void Enqueue_WhoseComparerThrows_ChangesNothingEvenIfCaught()
    {
        var queue = new TPriorityQueue<int, int>(Comparer<int>.Create((_, _) => throw new AException()));
        Now.Do(tx => queue.Enqueue(tx, 0, 50));

        for (var i = 0; i < 20; i++)
        {
            Assert.True(Now.Get(tx =>
            {
                try
                {
                    queue.Enqueue(tx, 1, -1);
                    return false;
                }
                catch (AException)
                {
                    return true;
                }
            }));
        }

        Assert.Equal([(0, 50)], Now.Get(queue.ToArray));
        Assert.Equal(1, Now.Get(queue.Count));
    }

    [Fact]
    public void Remove_AmongEqualPriorities_TakesOnlyTheFirstMatch()
    {
        var queue = new TPriorityQueue<string, int>();
        var items = Enumerable.Range(0, 600).Select(i => (Element: $"e{i % 200}", Priority: i % 3)).OrderBy(item => item.Priority).ToList();
        items.ForEach(item => Now.Do(tx => queue.Enqueue(tx, item.Element, item.Priority)));

        foreach (var i in Enumerable.Range(0, 200))
        {
            Assert.Equal(items.Remove(($"e{i}", 1)), Now.Get(tx => queue.Remove(tx, $"e{i}", 1)));
            Assert.False(Now.Get(tx => queue.Remove(tx, $"e{i}", 1) || queue.Remove(tx, $"E{i}")));
        }

        Assert.Equal((true, "e5", 0), Now.Get(tx => (queue.Remove(tx, "E5", out var e, out var p, StringComparer.OrdinalIgnoreCase), e, p)));
        items.Remove(("e5", 0));
        Now.Do(tx => queue.Enqueue(tx, "late", 1));
        items.Insert(199, ("late", 1));
        Assert.Equal(items.Select(item => item.Element), Now.Get(tx => queue.Drain(tx)));
    }

    [Fact]
    public async Task Dequeue_Parked_WakesOnEnqueue()
    {
        var queue = new TPriorityQueue<string, int>();
        var consumer = Now.Parked(queue.Dequeue);

        Now.Do(tx =>
        {
            queue.Enqueue(tx, "later", 2);
            queue.Enqueue(tx, "sooner", 1);
        });

        Assert.Equal("sooner", await consumer);
    }
}
