using System.Diagnostics;
using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using System.Runtime.ExceptionServices;
using System.Runtime.InteropServices;

namespace Stm.Exceptions;

/// <summary>With <see cref="Waiter"/>, all that the transaction engine knows of fibers.</summary>
internal static class SafePoint
{
    // How many fibers have a throw queued. Every transaction reads it, so it has a cache line to itself.
    private static PaddedCount s_queuedThrows;

    /// <summary>Whether anything could throw to the calling code.</summary>
    public static bool InFiber => Flow.Current.IsTarget;

    /// <summary>Told, on the raising thread, just before synchronous code raises an exception thrown to its fiber.</summary>
    public static Action<Exception>? Raising { get; set; }

    /// <summary>
    /// Whether Coyote schedules this process. It ends an iteration by interrupting its threads, which must
    /// then unwind, and it cannot control a finalizer.
    /// </summary>
    public static bool IsExplored { get; private set; }

    /// <summary>Raises what is pending, if the calling code is unmasked.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Poll()
    {
        if (Volatile.Read(ref s_queuedThrows.Value) != 0)
        {
            PollCurrentFlow();
        }
    }

    /// <summary>A wait that has no need to park: polls, runs <paramref name="step"/>, and puts any exception in the task.</summary>
    public static Task<T> RunAsTask<TState, T>(TState state, Func<TState, T> step)
    {
        try
        {
            Poll();
            return Task.FromResult(step(state));
        }
        catch (Exception exception)
        {
            return Body.FailAsync<T>(exception);
        }
    }

    /// <summary>Masks uninterruptibly until disposed, with no safe point at either end.</summary>
    public static DeferScope Defer() => new(Flow.Current);

    /// <summary>Forgets what an earlier Coyote iteration left behind.</summary>
    public static void Reset()
    {
        IsExplored = true;
        s_queuedThrows.Value = 0;
    }

    /// <summary>
    /// Whether this is Coyote stopping a thread that its iteration left behind. While it queues a task, the runtime wraps
    /// the interrupt, or, if the task has run already, fails a cast as it completes it a second time.
    /// </summary>
    public static bool EndsSchedule(Exception exception) =>
        IsExplored && exception is ThreadInterruptedException or TaskSchedulerException or InvalidCastException;

    public static void CountThrows(int change) => Interlocked.Add(ref s_queuedThrows.Value, change);

    [DoesNotReturn]
    [StackTraceHidden]
    public static void Raise(Exception exception)
    {
        Raising?.Invoke(exception);
        ExceptionDispatchInfo.Throw(exception);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void PollCurrentFlow() => Flow.Current.Poll();

    [StructLayout(LayoutKind.Explicit, Size = 256)]
    private struct PaddedCount
    {
        [FieldOffset(128)]
        public int Value;
    }
}

/// <summary>See <see cref="SafePoint.Defer"/>.</summary>
internal readonly struct DeferScope : IDisposable
{
    private readonly Flow _outer;

    public DeferScope(Flow outer)
    {
        _outer = outer;
        Flow.Current = outer.Uninterruptible;
    }

    public void Dispose() => Flow.Current = _outer;
}
