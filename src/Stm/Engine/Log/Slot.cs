using System.Runtime.CompilerServices;

namespace Stm;

/// <summary>Packs a value of any type into a <see cref="Entry"/> without allocating.</summary>
/// <remarks>
/// A reference, or a struct that is just one, goes in <c>Reference</c>. Up to eight bytes with no references go in
/// <c>Bits</c>. Anything else goes in a pooled <see cref="Cell"/>. The tests are constants to the JIT.
/// </remarks>
internal static class Slot
{
    /// <summary>In the <c>Reference</c> of a <c>TVar&lt;long&gt;</c>'s entry: <c>Bits</c> is to be added to the committed value.</summary>
    public static readonly object Addition = new();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool NeedsCell<T>() => !FitsReference<T>() && !FitsBits<T>();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool IsAddition<T>(in Entry entry) => typeof(T) == typeof(long) && entry.Reference is not null;

    /// <summary>Adds an addition's amount to the committed value.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Add<T>(T committed, long amount) => (T)(object)unchecked((long)(object)committed! + amount);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Load<T>(ref Entry entry) =>
        FitsReference<T>() ? Unsafe.As<object?, T>(ref entry.Reference)
        : FitsBits<T>() ? Unsafe.As<long, T>(ref entry.Bits)
        : Unsafe.As<Cell<T>>(entry.Reference!).Value;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Store<T>(ref Entry entry, T value)
    {
        if (FitsReference<T>())
        {
            entry.Reference = Unsafe.As<T, object?>(ref value);
        }
        else if (FitsBits<T>())
        {
            entry.Reference = null;
            Unsafe.As<long, T>(ref entry.Bits) = value;
        }
        else
        {
            Unsafe.As<Cell<T>>(entry.Reference ??= Cell<T>.Rent()).Value = value;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool FitsReference<T>() => RuntimeHelpers.IsReferenceOrContainsReferences<T>() && Unsafe.SizeOf<T>() == IntPtr.Size;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool FitsBits<T>() => !RuntimeHelpers.IsReferenceOrContainsReferences<T>() && Unsafe.SizeOf<T>() <= sizeof(long);
}
