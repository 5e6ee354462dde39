using System.Runtime.CompilerServices;

namespace Stm;

/// <summary>For <c>foreach</c>: those of the touches that are written, in order.</summary>
internal ref struct WrittenTouches(Span<Touch> touches)
{
    private readonly Span<Touch> _touches = touches;
    private int _position = -1;

    public readonly ref Touch Current => ref _touches[_position];

    public readonly WrittenTouches GetEnumerator() => this;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool MoveNext()
    {
        while (++_position < _touches.Length)
        {
            if (Current.IsWritten)
            {
                return true;
            }
        }

        return false;
    }
}
