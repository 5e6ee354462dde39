namespace Stm.Bench;

/// <summary>Random numbers for a multiply and an add. The Haskell and Java peers draw the same sequence.</summary>
internal static class Dice
{
    public static ulong Seed(int thread) => (ulong)(thread + 1) * 0x9E3779B97F4A7C15;

    public static ulong Next(ulong roll) => (roll * 6364136223846793005) + 1442695040888963407;

    /// <summary>A number below <paramref name="limit"/>, from the roll's high bits: the low ones have short periods.</summary>
    public static int Below(ulong roll, int limit) => (int)(((roll >> 32) * (uint)limit) >> 32);

    /// <summary>Gives each thread's rolls of a round to a sequential model.</summary>
    public static void Replay(int threads, int operations, Action<int, ulong> operate)
    {
        for (var thread = 0; thread < threads; thread++)
        {
            var roll = Seed(thread);
            for (var i = 0; i < operations / threads; i++)
            {
                roll = Next(roll);
                operate(thread, roll);
            }
        }
    }
}
