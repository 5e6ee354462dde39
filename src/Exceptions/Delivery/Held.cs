namespace Stm.Exceptions;

/// <summary>
/// A <c>lock</c> that <see cref="Thread.Interrupt"/> cannot break into, since giving up half-way would
/// lose a wake-up. The interrupt stays pending for the thread's next wait.
/// </summary>
internal readonly ref struct Held
{
    private readonly object _monitor;
    private readonly bool _interrupted;

    private Held(object monitor, bool interrupted)
    {
        _monitor = monitor;
        _interrupted = interrupted;
    }

    public static Held Lock(object monitor)
    {
        var interrupted = false;
        while (true)
        {
            try
            {
                Monitor.Enter(monitor);
                return new Held(monitor, interrupted);
            }
            catch (ThreadInterruptedException) when (!SafePoint.IsExplored)
            {
                interrupted = true;
            }
        }
    }

    public void Dispose()
    {
        Monitor.Exit(_monitor);
        if (_interrupted)
        {
            Thread.CurrentThread.Interrupt();
        }
    }
}
