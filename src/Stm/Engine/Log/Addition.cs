using System.Runtime.CompilerServices;

namespace Stm;

/// <summary>The types of variable that a transaction can add to without reading.</summary>
internal static class Addition
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool Suits<T>() => typeof(T) == typeof(long) || typeof(T) == typeof(int) || typeof(T) == typeof(decimal);

    /// <summary>Integers wrap. A decimal can throw <see cref="OverflowException"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Sum<T>(T first, T second) =>
        typeof(T) == typeof(long) ? (T)(object)unchecked((long)(object)first! + (long)(object)second!)
        : typeof(T) == typeof(int) ? (T)(object)unchecked((int)(object)first! + (int)(object)second!)
        : (T)(object)((decimal)(object)first! + (decimal)(object)second!);
}
