namespace Stm;

// Keeping the number of buckets in step with the number of entries, in small transactions after the user's has committed.
internal sealed partial class HashTable<TKey, TValue>
{
    private const int KeysForEachCheck = 8;
    private const int StepsForEachCheck = 8;
    private const int LongestLikelyBucket = 16;
    private const int BucketsWorthStriping = 1024;

    private int _isResizing;

    private Action Check => field ??= ResizeIfNeeded;

    private void Counted(Tx tx, uint hash, int change)
    {
        _count.Add(tx, hash / KeysForEachCheck, change);

        // Keys are sampled by their hash: reading the count here would make all writers conflict.
        if (hash % KeysForEachCheck == 0)
        {
            tx.OnCommit(Check);
        }
    }

    /// <summary>A transaction that adds a great many keys cannot wait for its commit: its buckets would grow without limit.</summary>
    /// <remarks>
    /// Only its own additions count. With so many in one bucket it has written nearly all the others too, so growing adds little
    /// to what it conflicts with. A small transaction that grew the table would wait for slow users of unrelated keys.
    /// </remarks>
    private void GrowIfFlooded(Tx tx, TVar<Bucket<TKey, TValue>> variable, int length)
    {
        if (length > LongestLikelyBucket && length - variable.Value.Count() > LongestLikelyBucket / 2 && _layout.Read(tx).IsCrowded(_count.Read(tx)))
        {
            Grow(tx);
        }
    }

    private void ResizeIfNeeded()
    {
        // A second resizer would only conflict with the first. What it leaves undone, a later check does.
        if (NeedsResizing(_layout.Value) && Interlocked.Exchange(ref _isResizing, 1) == 0)
        {
            using var detached = new Detached();
            _ = ResizeAsync();
        }
    }

    /// <summary>Nearly always it ends before it returns. A step that has to wait for another transaction goes on without the caller.</summary>
    private async Task ResizeAsync()
    {
        try
        {
            for (var step = 0; step < StepsForEachCheck && NeedsResizing(_layout.Value); step++)
            {
                await Atomic.RunAsync(this, static (tx, table) => table.Step(tx)).ConfigureAwait(false);
            }
        }
        catch (Exception)
        {
            // Out of memory, or a listener threw. The table is whole, only slower, and a later check tries again.
        }
        finally
        {
            Volatile.Write(ref _isResizing, 0);
        }
    }

    private bool NeedsResizing(Layout<TKey, TValue> layout) => _count.Estimate is var count && (layout.IsCrowded(count) || layout.IsSparse(count));

    private void Step(Tx tx)
    {
        tx.SetName("stm.resize");
        var layout = _layout.Read(tx);
        var count = _count.Estimate;
        if (layout.IsCrowded(count))
        {
            Grow(tx);
        }
        else if (layout.IsSparse(count))
        {
            _layout.Write(tx, layout.Shrink(tx));
        }
    }

    private void Grow(Tx tx)
    {
        var grown = _layout.Read(tx).Grow(tx);
        _layout.Write(tx, grown);
        if (grown.BucketCount == BucketsWorthStriping)
        {
            _count.Widen(tx);
        }
    }
}
