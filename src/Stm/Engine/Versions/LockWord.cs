namespace Stm;

/// <summary>The layout of the word that guards each variable.</summary>
/// <remarks>
/// <code>
///  62        10 9      2     1        0
/// |   epoch    | writes | unread | locked |
/// </code>
/// The epoch is the <see cref="Clock"/> as the last commit read it, and "writes" counts up within that
/// epoch. Together they are the version, which grows with every commit and compares directly with the clock.
/// </remarks>
internal static class LockWord
{
    /// <summary>A commit is about to replace the value, or is replacing it.</summary>
    public const long Locked = 1;

    /// <summary>The variable backs a property that nobody has read yet, so it may still be set with no transaction.</summary>
    public const long Unread = 2;

    public const long Flags = Locked | Unread;

    public const long OneWrite = 1 << 2;

    public const long OneEpoch = 1 << 10;

    /// <summary>Differs from every version, and has no flags.</summary>
    public const long NoVersion = -OneWrite;

    public static bool IsLocked(long word) => (word & Locked) != 0;

    public static long Version(long word) => word & ~Flags;

    /// <summary>The greater of the two, without a branch. Inside a loop the JIT makes Math.Max one, and it is unpredictable.</summary>
    public static long Later(long first, long second)
    {
        var lead = first - second;
        return first - (lead & (lead >> 63));
    }
}
