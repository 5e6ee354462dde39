using System.Runtime.InteropServices;

namespace Stm.Bench;

internal static class Affinity
{
    private const int ThisThread = 0;

    /// <summary>On Linux, keeps the thread on the nth of the processors that it may use. Elsewhere it does nothing.</summary>
    public static void PinThisThread(int nth)
    {
        var mask = new byte[128];
        if (!OperatingSystem.IsLinux() || GetAffinity(ThisThread, mask.Length, mask) != 0)
        {
            return;
        }

        for (var processor = 0; processor < mask.Length * 8; processor++)
        {
            var bit = (byte)(1 << (processor % 8));
            if ((mask[processor / 8] & bit) != 0 && nth-- == 0)
            {
                Array.Clear(mask);
                mask[processor / 8] = bit;
                _ = SetAffinity(ThisThread, mask.Length, mask);
                return;
            }
        }
    }

    [DllImport("libc", EntryPoint = "sched_getaffinity")]
    private static extern int GetAffinity(int thread, nint size, [Out] byte[] mask);

    [DllImport("libc", EntryPoint = "sched_setaffinity")]
    private static extern int SetAffinity(int thread, nint size, byte[] mask);
}
