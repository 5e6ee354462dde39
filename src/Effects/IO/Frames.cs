using System.Runtime.CompilerServices;

namespace Stm.Effects;

/// <summary>What waits for the result of an <see cref="IO"/> action.</summary>
internal interface IContinuation<T>
{
    /// <summary>Takes the result, and returns what to run next.</summary>
    Eff? Resume(Interpreter interpreter, T value);
}

/// <summary>The continuations of one run, newest on top.</summary>
internal struct Frames
{
    private const int SmallestSize = 4, LargestKept = 4096, BatchSize = 32;

    // The emptied array of an earlier run. Growing one for each run was a quarter of what a chain of binds allocated.
    [ThreadStatic]
    private static Slot[]? t_spare;

    private Slot[] _slots = [];
    private int _count;

    public Frames()
    {
    }

    public readonly bool IsEmpty => _count == 0;

    public void Push<T>(IContinuation<T> continuation)
    {
        if (_count == _slots.Length)
        {
            Grow();
        }

        _slots[_count++].Continuation = continuation;
    }

    /// <summary>Pushes the binds of one type that the action ends with, and returns what comes before them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Eff<IO, T> PushChain<T>(Eff<IO, T> action)
    {
        for (var pushed = 0; action is BindNode<T, T> link; pushed++)
        {
            if (pushed == BatchSize)
            {
                return PushInBatches(action);
            }

            Push(link);
            action = link.Source;
        }

        return action;
    }

    /// <summary>Takes the newest continuation, whose source has just given a <typeparamref name="T"/>.</summary>
    public IContinuation<T> Pop<T>()
    {
        // The types of the binds prove the cast, which would otherwise search the class's interfaces every time.
        ref var slot = ref _slots[--_count];
        var continuation = Unsafe.As<IContinuation<T>>(slot.Continuation!);
        slot.Continuation = null;
        return continuation;
    }

    /// <summary>Takes the newest continuation, if there is one and it is a <typeparamref name="TContinuation"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public TContinuation? PopIf<TContinuation>()
        where TContinuation : class
    {
        var (slots, top) = (_slots, _count - 1);
        if ((uint)top >= (uint)slots.Length || slots[top].Continuation is not TContinuation continuation)
        {
            return null;
        }

        slots[top].Continuation = null;
        _count = top;
        return continuation;
    }

    /// <summary>Leaves the array, which must be empty, for the thread's next run.</summary>
    public void Release()
    {
        if (_slots.Length <= LargestKept && _slots.Length > (t_spare?.Length ?? 0))
        {
            t_spare = _slots;
        }

        _slots = [];
    }

    // A store to the stack needs no write barrier, and a copy needs one for the whole batch: 6% of a long chain's time.
    private Eff<IO, T> PushInBatches<T>(Eff<IO, T> action)
    {
        var batch = default(Batch);
        while (action is BindNode<T, T>)
        {
            var taken = 0;
            for (; taken < BatchSize && action is BindNode<T, T> link; taken++)
            {
                batch[taken].Continuation = link;
                action = link.Source;
            }

            while (_slots.Length - _count < taken)
            {
                Grow();
            }

            batch[..taken].CopyTo(_slots.AsSpan(_count));
            _count += taken;
        }

        return action;
    }

    // A run that may wait for long takes the spare only once it has outgrown a small array of its own.
    private void Grow()
    {
        var larger = t_spare;
        if (_slots.Length > SmallestSize && larger?.Length > _slots.Length)
        {
            t_spare = null;
        }
        else
        {
            larger = new Slot[Math.Max(SmallestSize, _slots.Length * 2)];
        }

        Array.Copy(_slots, larger, _count);
        _slots = larger;
    }

    // A struct, since storing into an array of objects would check the array's type.
    private struct Slot
    {
        public object? Continuation;
    }

    [InlineArray(BatchSize)]
    private struct Batch
    {
        private Slot _first;
    }
}
