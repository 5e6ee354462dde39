using System.Runtime.CompilerServices;

namespace Stm;

// Admitting a read: showing that it and all the reads before it were current at one instant.
internal sealed partial class Log
{
    private const int TouchesWorthSampling = 4096;

    // An attempt may check this many reads again, and this many times its own, before it counts as having lost.
    private const int FreeRechecks = 4096, RechecksForEachRead = 4;

    // A reading of the clock from before the last instant at which all reads were current. A commit that began later
    // has a version at or past it, so an unlocked variable with an earlier version has not changed since. A reading
    // left by an earlier attempt is as good.
    private long _horizon = LockWord.OneEpoch;

    // The view's horizon, or 0 if there is no view.
    private long _viewHorizon;

    private long _rechecked;
    private Buffer<Summary> _summaries = new(0);

    // Touches before this position may be in a summary, so a new read of the same variable needs one of its own.
    private int _summarized;

    // The variables read since the attempt was found to be reading the same ones over and over. Null until then.
    private HashSet<TVar>? _seen;

    public ReadOnlySpan<Touch> Touches => _touches.Used;

    /// <summary>Where the next read will be logged, for <see cref="Summarize"/>.</summary>
    public int Mark => _touches.Count;

    /// <summary>The common case: admits a value that was loaded after <paramref name="word"/>, or changes nothing.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryAdmit(TVar variable, long word)
    {
        if ((word & LockWord.Flags) != 0 || !variable.StillHas(word))
        {
            return false;
        }

        var count = _touches.Count;
        if (count >= _touchRoom)
        {
            return word < _viewHorizon;
        }

        if (count != 0 && (word >= _horizon || MayHaveWritten(variable)))
        {
            if (count >= Tuning.ReadsWithoutClock)
            {
                return false;
            }

            foreach (ref readonly var earlier in _touches.Used)
            {
                if (earlier.Variable == variable)
                {
                    return earlier.Version == word && _summarized == 0 && !MayHaveWritten(variable);
                }

                if (earlier.Variable.Word != earlier.Version && earlier.IsRead)
                {
                    return false;
                }
            }
        }

        ref var touch = ref _touches.Items[count];
        _touches.Count = count + 1;
        touch.Version = word;
        touch.Variable = variable;
        return true;
    }

    /// <summary>Every other case: returns the variable's value as this attempt sees it, or abandons the attempt.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public T ReadSlowly<T>(TVar<T> variable)
    {
        if (_view is not null)
        {
            return _view.Read(variable);
        }

        var position = PositionOf(variable);
        if (position < 0)
        {
            return ReadCommitted(variable);
        }

        ref var write = ref _touches.Items[position];
        var value = write.Load<T>();
        if (write.IsAddition<T>())
        {
            // The attempt depends on the variable now, so the addition becomes a plain write, listed after the read.
            var committed = ReadCommitted(variable);
            RaiseFloor();
            Write(variable, value = Addition.Sum(committed, value));
        }

        return value;
    }

    /// <summary>Says that the reads since <paramref name="mark"/> told the body only that the condition holds.</summary>
    /// <returns>False, for the <c>Try</c> method that has failed.</returns>
    public bool Summarize(int mark, Condition condition)
    {
        if (mark >= _summarized && _view is null && _seen is null)
        {
            _summaries.Add(new(mark, _touches.Count, condition));
            (_summarized, _isUnusual) = (_touches.Count, true);
        }

        return false;
    }

    /// <summary>Dooms the attempt because the variable has changed, and returns the exception that leaves the body.</summary>
    public AbortSignalException Conflict(TVar changed)
    {
        (_conflict, _isUnusual) = (changed, true);
        return AbortSignalException.Abandon();
    }

    private T ReadCommitted<T>(TVar<T> variable)
    {
        // Listed first: a reservation that missed the log would never be lifted.
        var position = AddTouch(variable);
        _priority?.Reserve(variable);

        // The horizon to adopt has to be read before the variable is.
        var word = variable.Word;
        var horizon = word >= _horizon && position >= Tuning.ReadsWithoutClock && _priority is not { IsExposed: false } ? Clock.After(word) : _horizon;
        var value = variable.Sample(out var version);
        if (version >= _horizon && _priority is not { IsExposed: false })
        {
            CheckEarlierReads(variable);
            _horizon = horizon;
        }

        _touches.Items[position].Version = version;
        if (_seen?.Add(variable) == false)
        {
            _touches.Items[--_touches.Count].Variable = null!;
        }

        return value;
    }

    private void CheckEarlierReads(TVar next)
    {
        // A body that follows a steady writer would otherwise check everything at each step, and never end.
        var isChasing = false;
        if (_touches.Count > FirstLength)
        {
            (_rechecked, _isUnusual) = (_rechecked + _touches.Count, true);
            isChasing = _rechecked > FreeRechecks + ((long)RechecksForEachRead * _touches.Count);
        }

        if ((isChasing ? next : Touch.FindStale(_touches.Used)) is { } stale)
        {
            throw Conflict(stale);
        }
    }

    /// <summary>Lists a variable as not read, and returns its position.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int AddTouch(TVar variable)
    {
        if (_touches.Count == _capacity)
        {
            MakeRoomForTouches();
        }

        ref var touch = ref _touches.Items[_touches.Count];
        touch.Version = LockWord.NoVersion;
        touch.Variable = variable;
        return _touches.Count++;
    }

    // A loop over a few variables must not grow the log without end, and a scan of many must not pay for a hash set.
    private void MakeRoomForTouches()
    {
        _isUnusual = true;
        var mustAllocate = 2 * _capacity > _touches.Items.Length;
        if (_seen is null && (mustAllocate ? _capacity >= TouchesWorthSampling : _capacity == TouchesWorthSampling) && TouchesLookRepetitive())
        {
            (_seen, _touchRoom) = ([], 0);
        }

        if (_writeFilter == 0)
        {
            _floor = Math.Max(_floor, FloorBeforeFirstWrite);
        }

        _touches.Grow(checked(2 * _capacity));
        _capacity *= 2;
        _touchRoom = _touchRoom == 0 ? 0 : _capacity;
    }

    private bool TouchesLookRepetitive()
    {
        var touches = _touches.Used;
        var (first, second, third) = (touches[touches.Length / 3].Variable, touches[touches.Length / 7 * 5].Variable, touches[^2].Variable);
        var sightings = 0;
        foreach (ref readonly var touch in touches)
        {
            sightings += touch.Variable == first || touch.Variable == second || touch.Variable == third ? 1 : 0;
        }

        return sightings > 24;
    }
}
