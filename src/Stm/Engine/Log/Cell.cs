using System.Runtime.CompilerServices;

namespace Stm;

/// <summary>Holds a wide value between its write and the commit.</summary>
internal abstract class Cell
{
    /// <summary>Forgets the value. Returns whether the slot may keep the cell; if not, it has gone back to the pool.</summary>
    public abstract bool Empty();

    /// <summary>Puts an empty cell in this thread's pool.</summary>
    public abstract void Return();
}

/// <inheritdoc/>
internal sealed class Cell<T> : Cell
{
    private const int PooledBytes = 32 * 1024;
    private const int OverheadBytes = 32;
    private const int LargestKept = 256;

    [ThreadStatic]
    private static Cell<T>? t_free;

    // A thread's log must not hold much memory, or keep an assembly from being unloaded.
    private readonly bool _mayStay = Unsafe.SizeOf<T>() <= LargestKept && !typeof(T).IsCollectible;

    private Cell<T>? _next;
    private int _cellsBelow;

    public T Value = default!;

    public static Cell<T> Rent()
    {
        var cell = t_free;
        if (cell is null)
        {
            return new();
        }

        (t_free, cell._next) = (cell._next, null);
        return cell;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public override bool Empty()
    {
        Value = default!;
        if (!_mayStay)
        {
            Return();
        }

        return _mayStay;
    }

    public override void Return()
    {
        _cellsBelow = t_free is { } top ? top._cellsBelow + 1 : 0;
        if (_cellsBelow <= PooledBytes / (OverheadBytes + Unsafe.SizeOf<T>()))
        {
            (_next, t_free) = (t_free, this);
        }
    }
}
