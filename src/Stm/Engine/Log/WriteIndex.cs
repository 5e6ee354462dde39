using System.Runtime.CompilerServices;

namespace Stm;

/// <summary>Finds a variable's write among an attempt's touches: the recent ones by looking through them, and the rest by hash.</summary>
/// <remarks>It catches up only when asked, so a small attempt never builds the table.</remarks>
internal struct WriteIndex()
{
    /// <summary>Only this many of the newest touches may become written without the index being told.</summary>
    public const int Recent = 8;

    private const int TouchesWorthScanning = 32;
    private const int FirstBuckets = 64;

    // Open addressing, at most half full. A bucket has one more than the position where its variable was last seen written.
    private Buffer<int> _buckets = new(0);
    private int _variables;

    // The writes from the one position to just before the other are in the table.
    private int _start;
    private int _covered;

    /// <summary>Whether <see cref="Find"/> would have too many touches to look through.</summary>
    public readonly bool IsBehind(int touches) => touches - _covered > TouchesWorthScanning;

    /// <summary>The position of the variable's write, or -1. It allocates nothing.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly int Find(ReadOnlySpan<Touch> touches, TVar variable)
    {
        for (var i = touches.Length - 1; i >= _covered; i--)
        {
            if (touches[i].Variable == variable && touches[i].IsWritten)
            {
                return i;
            }
        }

        var position = _variables == 0 ? -1 : BucketOf(touches, variable) - 1;
        return position >= 0 && touches[position].IsWritten ? position : -1;
    }

    /// <summary>Says that no touch before this position is written, or ever will be.</summary>
    public void StartAt(int position) => _start = _covered = position;

    public void CatchUp(ReadOnlySpan<Touch> touches)
    {
        for (; _covered < touches.Length - Recent; _covered++)
        {
            if (touches[_covered].IsWritten)
            {
                Insert(touches, _covered);
            }
        }
    }

    /// <summary>Notes that an earlier touch is written again.</summary>
    public void Restore(ReadOnlySpan<Touch> touches, int position)
    {
        if (position < _covered)
        {
            Insert(touches, position);
        }
    }

    public void Clear()
    {
        _buckets.Clear();
        (_variables, _start, _covered) = (0, 0, 0);
    }

    private void Insert(ReadOnlySpan<Touch> touches, int position)
    {
        if (2 * _variables >= _buckets.Count)
        {
            Grow(touches);
        }

        Set(touches, position);
    }

    private void Set(ReadOnlySpan<Touch> touches, int position)
    {
        ref var bucket = ref BucketOf(touches, touches[position].Variable);
        _variables += bucket == 0 ? 1 : 0;
        bucket = position + 1;
    }

    private void Grow(ReadOnlySpan<Touch> touches)
    {
        var count = Math.Max(FirstBuckets, checked(4 * _buckets.Count));
        _buckets.Grow(count);
        _buckets.Truncate(0);
        (_buckets.Count, _variables) = (count, 0);
        for (var position = _start; position < _covered; position++)
        {
            if (touches[position].IsWritten)
            {
                Set(touches, position);
            }
        }
    }

    /// <summary>The variable's bucket, or the empty one where it belongs.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly ref int BucketOf(ReadOnlySpan<Touch> touches, TVar variable)
    {
        var buckets = _buckets.Used;
        var i = variable.BucketAmong(buckets.Length);
        while (buckets[i] != 0 && touches[buckets[i] - 1].Variable != variable)
        {
            i = (i + 1) & (buckets.Length - 1);
        }

        return ref buckets[i];
    }
}
