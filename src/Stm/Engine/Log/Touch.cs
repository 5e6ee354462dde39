using System.Runtime.CompilerServices;

namespace Stm;

/// <summary>A variable that an attempt has met: the version of it that was read, and the value that is to be written.</summary>
/// <remarks>Of one variable's touches, at most one is written.</remarks>
internal struct Touch
{
    // A version has no flags, so their two bits say what the slot holds.
    private const long Written = 1, Whole = 2;

    public TVar Variable;

    private long _state;
    private Slot _value;

    /// <summary><see cref="LockWord.NoVersion"/> if the variable is listed only for a write. Setting it is for a new touch.</summary>
    public long Version
    {
        readonly get => LockWord.Version(_state);
        set => _state = value;
    }

    public readonly bool IsRead => _state >= 0;

    /// <summary>False while a later touch has taken the write over. The value stays, for a rollback to bring back.</summary>
    public bool IsWritten
    {
        readonly get => (_state & Written) != 0;
        set => _state = value ? _state | Written : _state & ~Written;
    }

    /// <summary>Whether the value that is written is an amount, to be added to whatever the commit finds.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly bool IsAddition<T>() => Addition.Suits<T>() && (_state & Whole) == 0;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public T Load<T>() => _value.Load<T>();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Write<T>(in T value, bool isAddition = false)
    {
        _value.Store(in value);
        _state |= isAddition ? Written : Written | Whole;
    }

    /// <summary>Makes the write in its variable's field, and lets go of the value.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void MoveTo<T>(ref T field)
    {
        if (IsAddition<T>())
        {
            field = Addition.Sum(field, Load<T>());
        }
        else
        {
            _value.MoveTo(ref field);
        }
    }

    /// <summary>Leaves only the read, if there was one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void DropWrite()
    {
        if (_state != Version)
        {
            _state = Version;
            _value.Discard();
        }
    }

    public static bool Any(ReadOnlySpan<Touch> touches, Func<Touch, bool> test)
    {
        foreach (ref readonly var touch in touches)
        {
            if (test(touch))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Returns a variable that has been written since it was read, if there is one.</summary>
    /// <remarks>It waits out commits in progress, so the caller must hold no lock.</remarks>
    public static TVar? FindStale(ReadOnlySpan<Touch> touches)
    {
        foreach (ref readonly var touch in touches)
        {
            if (touch.IsRead && touch.Variable.SettledVersion != touch.Version)
            {
                return touch.Variable;
            }
        }

        return null;
    }
}
