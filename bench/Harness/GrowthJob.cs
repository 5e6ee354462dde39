namespace Stm.Bench;

/// <summary>A job that builds something large, and reports the live bytes that each operation added.</summary>
internal abstract class GrowthJob : Job
{
    private long _heldBefore;
    private int _count;

    public sealed override void Prepare(int operations)
    {
        Reset(operations);
        _count = operations;
        _heldBefore = LiveBytes();
    }

    /// <summary>Drops the last round's objects, and makes those that are not to be counted.</summary>
    protected abstract void Reset(int count);

    /// <summary>To be called at the peak. The collection is off the clock.</summary>
    protected void Weigh()
    {
        Pause();
        Extra = (LiveBytes() - _heldBefore) / (double)_count;
        Resume();
    }

    private static long LiveBytes()
    {
        GC.Collect();
        GC.WaitForPendingFinalizers();
        return GC.GetGCMemoryInfo(GCKind.FullBlocking).PromotedBytes;
    }
}
