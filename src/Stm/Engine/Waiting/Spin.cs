namespace Stm;

/// <summary>Busy waiting. It never sleeps, because <see cref="Thread.Interrupt"/> would turn a sleep inside a commit into an exception.</summary>
internal struct Spin
{
    private const int ShortestBackOff = 32, LongestBackOffShift = 4;

    private int _turns;

    /// <summary>Stays out of the way for a time that doubles with each failure, so that the winner keeps its cache lines.</summary>
    public static void BackOff(int failures)
    {
        if (failures > 0 && Tuning.Spins > 0)
        {
            Thread.SpinWait(ShortestBackOff << Math.Min(failures, LongestBackOffShift));
        }
    }

    /// <summary>Waits a moment, or returns false if the time worth spinning is used up.</summary>
    public bool TryPause()
    {
        if (_turns >= Tuning.Spins || Environment.ProcessorCount == 1)
        {
            return false;
        }

        _turns++;
        Thread.SpinWait(1);
        return true;
    }

    /// <summary>Waits a moment for something that a running thread will finish shortly.</summary>
    public void Pause()
    {
        if (!TryPause())
        {
            // Coyote's priority strategy lets another thread run at a spin, but not at a yield.
            Thread.Yield();
            Thread.SpinWait(1);
        }
    }
}

/// <summary>A lock for a few instructions that cannot throw. Unlike a monitor, taking it cannot be interrupted.</summary>
internal struct SpinGate
{
    private int _isHeld;

    public void Enter()
    {
        Spin spin = default;
        while (Interlocked.CompareExchange(ref _isHeld, 1, 0) != 0)
        {
            spin.Pause();
        }
    }

    public void Exit() => Volatile.Write(ref _isHeld, 0);
}
