using System.Runtime.CompilerServices;
using Microsoft.Coyote.Runtime;
using ControlledMonitor = Microsoft.Coyote.Rewriting.Types.Threading.Monitor;

namespace Stm.Coyote;

/// <summary>In a schedule a <see cref="Lock"/> is one of Coyote's monitors, and the real one is never taken.</summary>
internal static class LockStandIns
{
    private static bool IsPlain => Schedule.Current is null;

    [StandsIn(typeof(Lock))]
    public static Lock.Scope EnterScope(Lock gate)
    {
        if (IsPlain)
        {
            return gate.EnterScope();
        }

        Enter(gate);
        Lock.Scope scope = default;
        LockOf(ref scope) = gate;
        return scope;
    }

    [StandsIn(typeof(Lock.Scope))]
    public static void Dispose(ref Lock.Scope scope)
    {
        if (IsPlain)
        {
            scope.Dispose();
        }
        else if (Interlocked.Exchange(ref LockOf(ref scope), null) is { } gate)
        {
            Hooks.Touch();
            Exit(gate);
        }
    }

    [StandsIn(typeof(Lock))]
    public static void Enter(Lock gate) => (IsPlain ? gate.Enter : (Action)(() => ControlledMonitor.Enter(AsObject(gate))))();

    [StandsIn(typeof(Lock))]
    public static void Exit(Lock gate) => (IsPlain ? gate.Exit : (Action)(() => ControlledMonitor.Exit(AsObject(gate))))();

    [StandsIn(typeof(Lock))]
    public static bool TryEnter(Lock gate) => TryEnter(gate, 0);

    [StandsIn(typeof(Lock))]
    public static bool TryEnter(Lock gate, int millisecondsTimeout) =>
        IsPlain || millisecondsTimeout < Timeout.Infinite ? gate.TryEnter(millisecondsTimeout) : TryEnter(AsObject(gate), waits: millisecondsTimeout != 0);

    [StandsIn(typeof(Lock))]
    public static bool TryEnter(Lock gate, TimeSpan timeout) =>
        IsPlain || timeout < Timeout.InfiniteTimeSpan ? gate.TryEnter(timeout) : TryEnter(AsObject(gate), waits: timeout != TimeSpan.Zero);

    [StandsIn(typeof(Lock))]
    public static bool get_IsHeldByCurrentThread(Lock gate) =>
        IsPlain ? gate.IsHeldByCurrentThread : CoyoteInternals.IsLocked(AsObject(gate)) && ControlledMonitor.IsEntered(AsObject(gate));

    /// <summary>Coyote's own waits for the lock.</summary>
    [StandsIn(typeof(Monitor))]
    public static bool TryEnter(object obj) => IsPlain ? Monitor.TryEnter(obj) : TryEnter(obj, waits: false);

    /// <summary>Coyote's own takes only references.</summary>
    [StandsIn(typeof(Interlocked))]
    public static T Exchange<T>(ref T location, T value)
    {
        Operation.ScheduleNext();
        return Interlocked.Exchange(ref location, value);
    }

    /// <inheritdoc cref="Exchange"/>
    [StandsIn(typeof(Interlocked))]
    public static T CompareExchange<T>(ref T location, T value, T comparand)
    {
        Operation.ScheduleNext();
        return Interlocked.CompareExchange(ref location, value, comparand);
    }

    private static bool TryEnter(object gate, bool waits)
    {
        Operation.ScheduleNext();
        if (!waits && CoyoteInternals.IsLocked(gate) && !ControlledMonitor.IsEntered(gate))
        {
            return false;
        }

        // Or another thread could take it between the look and the entry.
        SchedulingPoint.Suppress();
        var isFree = !CoyoteInternals.IsLocked(gate) && ControlledMonitor.TryEnter(gate);
        SchedulingPoint.Resume();
        return isFree || ControlledMonitor.TryEnter(gate);
    }

    private static object AsObject<T>(T gate)
        where T : class => gate;

    [UnsafeAccessor(UnsafeAccessorKind.Field, Name = "_lockObj")]
    private static extern ref Lock? LockOf(ref Lock.Scope scope);
}
