using System.Runtime.CompilerServices;

namespace Stm;

/// <summary>A growing array that is reused from one transaction to the next, and is all zeros between them.</summary>
/// <remarks>A huge array is kept only weakly: a run of huge transactions shares it, and a collection frees it.</remarks>
internal struct Buffer<T>(int length)
{
    private const int KeptBytes = 64 * 1024;

    private T[]? _modest;
    private WeakReference<T[]>? _huge;

    public T[] Items { get; private set; } = new T[length];

    /// <summary>Makes room for at least <paramref name="length"/> items, keeping the first <paramref name="used"/>.</summary>
    public void Grow(int length, int used)
    {
        var old = Items;
        if (length <= old.Length)
        {
            return;
        }

        var isHuge = length > KeptBytes / Unsafe.SizeOf<T>();
        Items = isHuge && _huge is not null && _huge.TryGetTarget(out var huge) && huge.Length >= length ? huge : new T[length];
        Array.Copy(old, Items, used);
        Array.Clear(old, 0, used);
        if (isHuge)
        {
            _modest ??= old;
        }
    }

    /// <summary>Zeroes the first <paramref name="used"/> items, and lets go of a huge array.</summary>
    public void Clear(int used)
    {
        Items.AsSpan(0, used).Clear();
        if (_modest is not null)
        {
            (_huge ??= new(Items)).SetTarget(Items);
            Items = _modest;
            _modest = null;
        }
    }
}
