namespace Stm;

/// <summary>Watches a retry's reads before it parks, where that has been paying off for this thread.</summary>
/// <remarks>
/// A partner on another core often answers in less time than parking and waking would take. When waits are long, or
/// every core is busy, spinning only delays it. So each miss in a row doubles the number of waits that go straight to parking.
/// </remarks>
internal static class SpinHistory
{
    private const int MostSkips = 63;

    // Past this many variables, looking at them all again and again costs more than parking.
    private const int ReadsWorthSpinningOn = 16;

    [ThreadStatic]
    private static int t_skips;

    [ThreadStatic]
    private static int t_skipsLeft;

    /// <summary>Whether one of the reads is out of date, or goes out of date in the time worth spinning.</summary>
    public static bool ChangesSoon(ReadOnlySpan<Touch> touches, bool isAsync)
    {
        if (Touch.FindStale(touches) is not null)
        {
            return true;
        }

        // Where others are parked already, the next change is for them.
        if (touches.Length is 0 or > ReadsWorthSpinningOn || Touch.Any(touches, static touch => touch.Variable.HasWaiters))
        {
            return false;
        }

        // A blocking wait always tries: waking a thread takes longer than a spin, so two that had stopped would never start again.
        if (isAsync && t_skipsLeft > 0)
        {
            t_skipsLeft--;
            return false;
        }

        var hasChanged = false;
        for (Spin spin = default; !hasChanged && spin.TryPause();)
        {
            hasChanged = Touch.FindStale(touches) is not null;
        }

        t_skipsLeft = t_skips = hasChanged ? 0 : Math.Min((2 * t_skips) + 1, MostSkips);
        return hasChanged;
    }
}
