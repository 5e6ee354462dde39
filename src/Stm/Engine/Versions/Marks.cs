namespace Stm;

/// <summary>The layout of each variable's second word, which tells a commit whether anyone else has an interest in it.</summary>
/// <remarks>
/// <code>
///  63      33    32     31     0
/// | reserver | waiters | serial |
/// </code>
/// The reserver is the rank of the <see cref="Priority"/> that has read the variable, or 0. The serial never changes.
/// A commit locks the variable and then reads its marks. Whoever sets one then reads the lock, so one sees the other.
/// </remarks>
internal static class Marks
{
    public const long Waiters = 1L << 32;

    private const int ReserverShift = 33;

    public static bool Any(long marks) => marks >>> 32 != 0;

    public static bool AnyReserved(long marks) => Reserver(marks) != 0;

    public static int Reserver(long marks) => (int)(marks >>> ReserverShift);

    public static long WithReserver(long marks, int rank) => (marks & ((1L << ReserverShift) - 1)) | ((long)rank << ReserverShift);
}
