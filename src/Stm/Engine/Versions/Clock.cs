using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Stm;

/// <summary>The current epoch, in the units of a <see cref="LockWord"/>. No variable's epoch is ever ahead of it.</summary>
/// <remarks>Commits read it, and write it only when they find an epoch's versions used up.</remarks>
internal static class Clock
{
    private static OwnCacheLine s_now = new() { Value = LockWord.OneEpoch };

    public static long Now => Volatile.Read(ref s_now.Value);

    /// <summary>Starts a new epoch and returns it.</summary>
    public static long Advance() => Interlocked.Add(ref s_now.Value, LockWord.OneEpoch);

    /// <summary>Returns the current epoch, having first made it greater than <paramref name="version"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static long After(long version)
    {
        var now = Now;
        return now > version ? now : Advance();
    }

    /// <summary>Returns a version in the current epoch that is greater than <paramref name="latest"/>, starting an epoch if need be.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static long VersionAfter(long latest)
    {
        var (now, next) = (Now, latest + LockWord.OneWrite);
        return next - now < LockWord.OneEpoch ? LockWord.Later(next, now) : Advance();
    }

    [StructLayout(LayoutKind.Explicit, Size = 256)]
    private struct OwnCacheLine
    {
        [FieldOffset(128)]
        public long Value;
    }
}
