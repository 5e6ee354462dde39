using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;

namespace Stm;

/// <summary>Holds a value of any type without allocating.</summary>
/// <remarks>
/// A reference, or a struct that is just one, goes in the reference. Up to 16 bytes with no references go in the bits.
/// Anything else goes in a <see cref="Cell"/>, which stays for the slot's next value. The tests are constants to the JIT.
/// </remarks>
internal struct Slot
{
    private object? _reference;
    private InlineArray2<long> _bits;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    [UnscopedRef]
    public ref readonly T Load<T>() =>
        ref FitsReference<T>() ? ref Unsafe.As<object?, T>(ref _reference)
        : ref FitsBits<T>() ? ref Unsafe.As<InlineArray2<long>, T>(ref _bits)
        : ref Unsafe.As<Cell<T>>(_reference!).Value;

    /// <summary>Stores in a slot that is empty or holds a <typeparamref name="T"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Store<T>(in T value)
    {
        if (FitsReference<T>())
        {
            if (_reference is not null)
            {
                ReturnCell();
            }

            _reference = Unsafe.As<T, object?>(ref Unsafe.AsRef(in value));
        }
        else if (FitsBits<T>())
        {
            Unsafe.As<InlineArray2<long>, T>(ref _bits) = value;
        }
        else
        {
            (_reference as Cell<T> ?? ChangeCell<T>()).Value = value;
        }
    }

    /// <summary>Puts the value in its variable's field, and leaves the slot empty.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void MoveTo<T>(ref T field)
    {
        field = Load<T>();
        if (FitsReference<T>() || (!FitsBits<T>() && !Unsafe.As<Cell<T>>(_reference!).Empty()))
        {
            _reference = null;
        }
    }

    /// <summary>Leaves the slot empty.</summary>
    public void Discard()
    {
        if (_reference is not Cell cell || !cell.Empty())
        {
            _reference = null;
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private readonly void ReturnCell() => (_reference as Cell)?.Return();

    [MethodImpl(MethodImplOptions.NoInlining)]
    private Cell<T> ChangeCell<T>()
    {
        var cell = Cell<T>.Rent();
        ReturnCell();
        _reference = cell;
        return cell;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool FitsReference<T>() => RuntimeHelpers.IsReferenceOrContainsReferences<T>() && Unsafe.SizeOf<T>() == IntPtr.Size;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool FitsBits<T>() => !RuntimeHelpers.IsReferenceOrContainsReferences<T>() && Unsafe.SizeOf<T>() <= Unsafe.SizeOf<InlineArray2<long>>();
}
