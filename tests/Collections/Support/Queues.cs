namespace Stm.Collections.Tests;

internal static class Queues
{
    /// <summary>A capacity too large for a ring.</summary>
    public const int Large = 1025;

    public static TQueue<int> Of(int? capacity, params IEnumerable<int> items)
    {
        var queue = capacity is { } bound ? new TQueue<int>(bound) : new();
        foreach (var item in items)
        {
            Now.Do(tx => queue.Enqueue(tx, item));
        }

        return queue;
    }
}
