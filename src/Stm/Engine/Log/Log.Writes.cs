using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;

namespace Stm;

// Buffering writes. A write goes into the touch of its variable's read, if that is recent, and otherwise into a new one.
internal sealed partial class Log
{
    // Two floors that send every write the slow way: to be refused, or to have its position noted.
    private const int ReadOnlyFloor = int.MaxValue, FloorBeforeFirstWrite = ReadOnlyFloor - 1;

    // No touch below this position is changed by a write, so a scope can be rolled back to where it began.
    // A touch at or above it never comes after its variable's write, so the newest is the one to write in.
    private int _floor;

    // No touch below this position is written. It is 0 unless the attempt read much before it wrote anything.
    private int _firstWrite;

    // One bit for each written variable, so that most reads and writes need no look-up. It is 0 if nothing is written.
    private ulong _writeFilter;

    private WriteIndex _index = new();
    private bool _mayOverflow;

    private Span<Touch> TouchesFromFirstWrite => _touches.Used[_firstWrite..];

    private WrittenTouches Writes => new(TouchesFromFirstWrite);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Write<T>(TVar<T> variable, in T value)
    {
        // Most writes come straight after the read of their variable.
        var last = _touches.Count - 1;
        var touches = _touches.Items;
        ref var touch = ref last >= _floor && touches[last].Variable == variable ? ref touches[last] : ref TouchToWrite(variable);
        touch.Write(in value);
        _writeFilter |= FilterBit(variable);
    }

    /// <summary>Adds to this attempt's own write if there is one, and otherwise to whatever the commit finds.</summary>
    public void Add<T>(TVar<T> variable, T amount)
    {
        if (typeof(T) == typeof(decimal))
        {
            _mayOverflow = _isUnusual = true;
        }

        var isAddition = true;
        if (PositionOf(variable) is >= 0 and var position)
        {
            ref var write = ref _touches.Items[position];
            (amount, isAddition) = (Addition.Sum(write.Load<T>(), amount), write.IsAddition<T>());
        }

        TouchToWrite(variable).Write(amount, isAddition);
        _writeFilter |= FilterBit(variable);
    }

    /// <summary>Call it before anything is written.</summary>
    public void MakeReadOnly() => _floor = ReadOnlyFloor;

    /// <summary>False only if the attempt has not written the variable.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool MayHaveWritten(TVar variable) => (_writeFilter & FilterBit(variable)) != 0;

    private static ulong FilterBit(TVar variable) => 1UL << variable.Serial;

    private void RaiseFloor() => _floor = Math.Max(_floor, _touches.Count);

    /// <summary>Returns the touch to write in. Finding the variable's read saves a touch, and a check at the commit.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private ref Touch TouchToWrite(TVar variable)
    {
        var touches = _touches.Items;
        for (int i = _touches.Count - 1, oldest = Math.Max(_floor, _touches.Count - WriteIndex.Recent); i >= oldest; i--)
        {
            if (touches[i].Variable == variable)
            {
                return ref touches[i];
            }
        }

        return ref OlderOrNewTouch(variable);
    }

    /// <summary>Returns the variable's write, or a new touch, which takes over from any write below the floor.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private ref Touch OlderOrNewTouch(TVar variable)
    {
        var earlier = PositionOf(variable);
        if (earlier >= _floor)
        {
            return ref _touches.Items[earlier];
        }

        ThrowIfReadOnly();
        variable.EndInitialization();
        var position = AddTouch(variable);
        if (_floor == FloorBeforeFirstWrite)
        {
            _floor = _firstWrite = position;
            _index.StartAt(position);
        }
        else if (earlier >= 0)
        {
            _isUnusual = true;
            _takenOver.Add(earlier);
            _touches.Items[earlier].IsWritten = false;
        }

        return ref _touches.Items[position];
    }

    /// <summary>The position of the variable's write, or -1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int PositionOf(TVar variable, bool mayAllocate = true) => MayHaveWritten(variable) ? Search(variable, mayAllocate) : -1;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Search(TVar variable, bool mayAllocate)
    {
        if (_index.IsBehind(_touches.Count) && mayAllocate)
        {
            _isUnusual = true;
            _index.CatchUp(_touches.Used);
        }

        return _index.Find(_touches.Used, variable);
    }

    /// <summary>Drops the writes from this position on, and keeps the reads.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void DropWrites(int start)
    {
        if (_writeFilter != 0)
        {
            foreach (ref var touch in _touches.Used[Math.Max(start, _firstWrite)..])
            {
                touch.DropWrite();
            }
        }
    }

    private void ThrowIfReadOnly()
    {
        if (_floor == ReadOnlyFloor)
        {
            ThrowReadOnly();
        }

        [DoesNotReturn]
        static void ThrowReadOnly() => throw new InvalidOperationException(
            "A query given to Atomic.Read or Atomic.Watch cannot write a variable or call OnCommit. Use Atomic.Run.");
    }
}
