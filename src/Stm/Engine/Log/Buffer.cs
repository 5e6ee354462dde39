using System.Runtime.CompilerServices;

namespace Stm;

/// <summary>A growing list that is reused from one transaction to the next, and refers to nothing between them.</summary>
/// <remarks>A huge array is kept only weakly: a run of huge transactions shares it, and a collection frees it.</remarks>
internal struct Buffer<T>(int length)
{
    private const int KeptBytes = 64 * 1024;

    public T[] Items = length == 0 ? [] : new T[length];
    public int Count;

    private T[]? _modest;
    private WeakReference<T[]>? _huge;

    public readonly Span<T> Used => Items.AsSpan(0, Count);

    public void Add(T item)
    {
        if (Count == Items.Length)
        {
            Grow(2 * Count);
        }

        Items[Count++] = item;
    }

    /// <summary>Makes room for at least <paramref name="length"/> items.</summary>
    public void Grow(int length)
    {
        var old = Items;
        length = Math.Max(length, 4);
        if (length <= old.Length)
        {
            return;
        }

        var isHuge = length > KeptBytes / Unsafe.SizeOf<T>();
        Items = isHuge && _huge is not null && _huge.TryGetTarget(out var huge) && huge.Length >= length ? huge : new T[length];
        Array.Copy(old, Items, Count);
        Array.Clear(old, 0, Count);
        if (isHuge)
        {
            _modest ??= old;
        }
    }

    /// <summary>Drops all but the first <paramref name="count"/> items.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Truncate(int count)
    {
        if (Count > count)
        {
            Used[count..].Clear();
            Count = count;
        }
    }

    /// <summary>Drops every item, and lets go of a huge array.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Clear()
    {
        Truncate(0);
        if (_modest is not null)
        {
            Shrink();
        }
    }

    private void Shrink()
    {
        (_huge ??= new(Items)).SetTarget(Items);
        (Items, _modest) = (_modest!, null);
    }
}
