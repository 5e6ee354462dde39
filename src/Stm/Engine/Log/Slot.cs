using System.Runtime.CompilerServices;

namespace Stm;

/// <summary>Holds a value of any type without allocating.</summary>
/// <remarks>
/// A reference, or a struct that is just one, goes in the reference. Up to 32 bytes with no references go in the bits.
/// Anything else goes in a <see cref="Cell"/>, which stays for the slot's next value. The tests are constants to the JIT.
/// </remarks>
internal struct Slot
{
    // In the reference of a number's slot: the bits are to be added to the committed value.
    private static readonly object s_addition = new();

    private object? _reference;
    private Cell? _cell;
    private InlineArray4<long> _bits;

    /// <summary>Whether the slot holds an amount to add, not a value.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly bool IsAddition<T>() => IsNumber<T>() && _reference is not null;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public T Load<T>() =>
        FitsReference<T>() ? Unsafe.As<object?, T>(ref _reference)
        : FitsBits<T>() ? Unsafe.As<InlineArray4<long>, T>(ref _bits)
        : Unsafe.As<Cell<T>>(_cell!).Value;

    /// <summary>Stores in a slot that is empty or holds a <typeparamref name="T"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Store<T>(T value)
    {
        if (FitsReference<T>())
        {
            _reference = Unsafe.As<T, object?>(ref value);
        }
        else if (FitsBits<T>())
        {
            _reference = null;
            Unsafe.As<InlineArray4<long>, T>(ref _bits) = value;
        }
        else
        {
            (_cell as Cell<T> ?? ChangeCell<T>()).Value = value;
        }
    }

    /// <summary>Stores an amount that is to be added to whatever the commit finds.</summary>
    public void StoreAddition<T>(T amount)
    {
        Store(amount);
        _reference = s_addition;
    }

    /// <summary>Adds to the value or the amount that the slot holds.</summary>
    public void Add<T>(T amount) => Unsafe.As<InlineArray4<long>, T>(ref _bits) = Sum(Load<T>(), amount);

    /// <summary>Puts the value in its variable's field, and leaves the slot empty.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void MoveTo<T>(ref T field)
    {
        if (IsAddition<T>())
        {
            (field, _reference) = (Sum(field, Load<T>()), null);
            return;
        }

        field = Load<T>();
        if (FitsReference<T>())
        {
            _reference = null;
        }
        else if (!FitsBits<T>() && !Unsafe.As<Cell<T>>(_cell!).Empty())
        {
            _cell = null;
        }
    }

    /// <summary>Leaves the slot empty.</summary>
    public void Discard()
    {
        _reference = null;
        if (_cell?.Empty() == false)
        {
            _cell = null;
        }
    }

    /// <summary>Leaves the slot empty and with no cell, for one that is about to be dropped.</summary>
    public void Retire()
    {
        Discard();
        _cell?.Return();
        _cell = null;
    }

    /// <summary>Returns a copy, and gives up any cell to it, so that the next value stored here gets its own.</summary>
    public Slot Save()
    {
        var saved = this;
        _cell = null;
        return saved;
    }

    /// <summary>Integers wrap. A decimal can throw <see cref="OverflowException"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Sum<T>(T first, T second) =>
        typeof(T) == typeof(long) ? (T)(object)unchecked((long)(object)first! + (long)(object)second!)
        : typeof(T) == typeof(int) ? (T)(object)unchecked((int)(object)first! + (int)(object)second!)
        : (T)(object)((decimal)(object)first! + (decimal)(object)second!);

    [MethodImpl(MethodImplOptions.NoInlining)]
    private Cell<T> ChangeCell<T>()
    {
        _cell?.Return();
        var cell = Cell<T>.Rent();
        _cell = cell;
        return cell;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool IsNumber<T>() => typeof(T) == typeof(long) || typeof(T) == typeof(int) || typeof(T) == typeof(decimal);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool FitsReference<T>() => RuntimeHelpers.IsReferenceOrContainsReferences<T>() && Unsafe.SizeOf<T>() == IntPtr.Size;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool FitsBits<T>() => !RuntimeHelpers.IsReferenceOrContainsReferences<T>() && Unsafe.SizeOf<T>() <= Unsafe.SizeOf<InlineArray4<long>>();
}
