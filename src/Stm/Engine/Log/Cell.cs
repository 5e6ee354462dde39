using System.Runtime.CompilerServices;

namespace Stm;

/// <summary>Holds a wide value between its write and the commit.</summary>
internal abstract class Cell
{
    /// <summary>Forgets the value and goes back to this thread's pool.</summary>
    public abstract void Return();
}

/// <inheritdoc/>
internal sealed class Cell<T> : Cell
{
    private const int PooledBytes = 32 * 1024;
    private const int OverheadBytes = 32;

    [ThreadStatic]
    private static Cell<T>? t_free;

    private Cell<T>? _next;
    private int _cellsBelow;

    public T Value { get; set; } = default!;

    public static Cell<T> Rent()
    {
        var cell = t_free;
        if (cell is null)
        {
            return new();
        }

        t_free = cell._next;
        return cell;
    }

    public override void Return()
    {
        Value = default!;
        _next = t_free;
        _cellsBelow = _next is null ? 0 : _next._cellsBelow + 1;
        if (_cellsBelow <= PooledBytes / (OverheadBytes + Unsafe.SizeOf<T>()))
        {
            t_free = this;
        }
    }
}
