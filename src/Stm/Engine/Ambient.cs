using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using Stm.Exceptions;

namespace Stm;

/// <summary>Whether this thread is inside a transaction's body, and whether its fiber was interrupted there.</summary>
/// <remarks>A body never leaves its thread, so this is thread-static and cannot leak into work that the body starts.</remarks>
internal struct Ambient
{
    private const int Outside = 0, InBody = 1, Interrupted = 2;

    // The runtime reaches thread statics fastest in a type where they are all primitives.
    [ThreadStatic]
    private static int t_state;

    private int _state;

    public static ref Ambient OfThisThread => ref Unsafe.As<int, Ambient>(ref t_state);

    public readonly bool IsInterrupted => _state == Interrupted;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly void ThrowIfInBody()
    {
        if (_state != Outside)
        {
            ThrowNested();
        }
    }

    public void EnterBody() => _state = InBody;

    /// <summary>Returns false if the fiber was interrupted: the caller then throws <see cref="TakeInterruption"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool LeaveBody()
    {
        var state = _state;
        _state = Outside;
        return state == InBody;
    }

    public static Exception TakeInterruption()
    {
        var exception = Interruption.Exception!;
        Interruption.Exception = null;
        return exception;
    }

    [ModuleInitializer]
    [SuppressMessage("Usage", "CA2255", Justification = "A static constructor would put a check on every attempt.")]
    internal static void ListenForInterruptions() => SafePoint.Raising = static exception =>
    {
        if (t_state != Outside)
        {
            t_state = Interrupted;
            Interruption.Exception = exception;
        }
    };

    [DoesNotReturn]
    private static void ThrowNested() => throw new NestedAtomicallyException();

    private static class Interruption
    {
        [field: ThreadStatic]
        public static Exception? Exception { get; set; }
    }
}
