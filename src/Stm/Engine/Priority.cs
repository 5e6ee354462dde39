namespace Stm;

/// <summary>The standing of a call that has lost too often. Its attempts reserve what they read, which shuts out writers.</summary>
/// <remarks>
/// Any number of calls may have priority, and only a running attempt holds reservations. Where two want one variable,
/// the one that got priority first has it, and the other is exposed: it checks its reads like an ordinary attempt.
/// </remarks>
internal sealed class Priority
{
    private static int s_lastRank;
    private static LinkedList<Priority> s_running = new();

    // Guards the list, and is held while a reservation is taken from its owner and while an attempt with priority commits.
    private static SpinGate s_gate;

    private readonly LinkedListNode<Priority> _place;
    private readonly int _rank;
    private int _isExposed;

    public Priority()
    {
        _place = new(this);
        while (_rank == 0)
        {
            _rank = Interlocked.Increment(ref s_lastRank) & int.MaxValue;
        }
    }

    /// <summary>Whether any attempt has priority now.</summary>
    public static bool IsHeld => s_running.Count != 0;

    /// <summary>Whether this attempt has read a variable that it does not hold. If not, none of its reads can have changed.</summary>
    public bool IsExposed => Volatile.Read(ref _isExposed) != 0;

    public static void Reset() => (s_running, s_gate) = (new(), default);

    /// <summary>Ranks have 31 bits, and wrap.</summary>
    public bool Yields(int reserver) => (reserver - _rank) << 1 < 0;

    public void Begin()
    {
        s_gate.Enter();
        _isExposed = 0;
        s_running.AddLast(_place);
        s_gate.Exit();
    }

    /// <summary>Reserves a variable that is about to be read, unless an earlier call has.</summary>
    public void Reserve(TVar variable)
    {
        for (var owner = variable.Reserver; owner != _rank; owner = variable.Reserver)
        {
            if (owner == 0)
            {
                variable.TryPassReservation(0, _rank);
            }
            else if (Yields(owner))
            {
                Volatile.Write(ref _isExposed, 1);
                return;
            }
            else
            {
                s_gate.Enter();
                Overrule(owner);
                variable.TryPassReservation(owner, _rank);
                s_gate.Exit();
            }
        }
    }

    /// <summary>Returns whether this attempt may ignore a reservation, having exposed its owner if so. The caller holds the gate.</summary>
    public bool Overrule(int reserver)
    {
        if (reserver == _rank || Yields(reserver))
        {
            return reserver == _rank;
        }

        foreach (var other in s_running)
        {
            if (other._rank == reserver)
            {
                Volatile.Write(ref other._isExposed, 1);
            }
        }

        return true;
    }

    /// <summary>Commits with priority take turns, so only one at a time waits for a lock while holding another.</summary>
    public static void BeginCommit() => s_gate.Enter();

    public static void EndCommit() => s_gate.Exit();

    /// <summary>Lifts the attempt's reservations. It may be called twice.</summary>
    public void End(ReadOnlySpan<Touch> touches)
    {
        if (_place.List is not { } running)
        {
            return;
        }

        foreach (ref readonly var touch in touches)
        {
            if (touch.Variable.TryPassReservation(_rank, 0))
            {
                touch.Variable.WakeNext();
            }
        }

        s_gate.Enter();
        running.Remove(_place);
        s_gate.Exit();
    }
}
