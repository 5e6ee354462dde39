namespace Stm.Collections.Tests;

public enum Wanted
{
    Item,
    ItemOfARing,
    ItemOfALargeQueue,
    ItemOfEitherQueue,
    ItemOfAChan,
    RoomInARing,
    RoomInALargeQueue,
    Permit,
    Box,
    PlainFlag,
    PlainCount,
}

/// <summary>Something of which there is none at first. <c>Give</c> makes one, and <c>Take</c> waits for one and uses it up.</summary>
internal sealed record Supply(Action<Tx> Give, Action<Tx> Take)
{
    public static TheoryData<Wanted> Kinds => [.. Enum.GetValues<Wanted>()];

    public static Supply Of(Wanted wanted)
    {
        var (chan, box, semaphore) = (new TChan<int>(), new TMVar<int>(), new TSemaphore(0));
        var (isFree, count) = (new TVar<bool>(false), new TVar<int>(0));
        return wanted switch
        {
            Wanted.Item => Items(new()),
            Wanted.ItemOfARing => Items(new(4)),
            Wanted.ItemOfALargeQueue => Items(new(Queues.Large)),
            Wanted.ItemOfEitherQueue => Either(Items(new()), Items(new())),
            Wanted.ItemOfAChan => new(tx => chan.Write(tx, 1), tx => chan.Read(tx)),
            Wanted.RoomInARing => Room(4),
            Wanted.RoomInALargeQueue => Room(Queues.Large),
            Wanted.Permit => new(tx => semaphore.Release(tx), tx => semaphore.Wait(tx)),
            Wanted.Box => new(tx => box.Put(tx, 1), tx => box.Take(tx)),
            Wanted.PlainFlag => new(tx => isFree.Write(tx, true), tx => tx.Check(isFree.Swap(tx, false))),
            _ => new(tx => count.Modify(tx, left => left + 1), tx => tx.Check(count.Modify(tx, left => left - 1) > 0)),
        };
    }

    private static Supply Items(TQueue<int> queue) => new(tx => queue.Enqueue(tx, 1), tx => queue.Dequeue(tx));

    private static Supply Room(int capacity)
    {
        var items = Items(Queues.Of(capacity, Enumerable.Range(0, capacity)));
        return new(items.Take, items.Give);
    }

    private static Supply Either(Supply first, Supply second)
    {
        var wasFirst = new TVar<bool>(false);
        return new(tx => (wasFirst.Modify(tx, was => !was) ? second : first).Give(tx), tx => tx.OrElse(first.Take, second.Take));
    }
}
