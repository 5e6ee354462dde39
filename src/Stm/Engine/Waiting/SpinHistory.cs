namespace Stm;

/// <summary>Whether watching its reads before parking has been paying off for this thread.</summary>
/// <remarks>
/// It pays when the partner is running on another core. When waits are long, or every core is busy, it only delays
/// the partner. So each miss in a row doubles the number of waits that go straight to parking.
/// </remarks>
internal struct SpinHistory
{
    private const int MostSkips = 63;

    [ThreadStatic]
    private static SpinHistory t_history;

    private int _skips;
    private int _skipsLeft;

    public static ref SpinHistory OfThisThread => ref t_history;

    public bool ShouldSpin()
    {
        if (_skipsLeft == 0)
        {
            return true;
        }

        _skipsLeft--;
        return false;
    }

    public void Record(bool paidOff) => _skipsLeft = _skips = paidOff ? 0 : Math.Min((2 * _skips) + 1, MostSkips);
}
