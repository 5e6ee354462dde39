using System.Diagnostics.CodeAnalysis;
using System.Runtime.ExceptionServices;

namespace Stm.Exceptions;

/// <summary><see cref="Cleanup"/> and <see cref="Handling"/> with rules that cannot swallow a kill or abandon a release.</summary>
/// <remarks>
/// Handlers let every <see cref="OperationCanceledException"/> pass, and cleanup runs uninterruptibly. If body and cleanup
/// both throw, the body's exception wins and the cleanup's is in its <see cref="ExceptionContext.GetSuppressed"/>.
/// </remarks>
public static partial class Safe
{
    /// <summary>Whether <paramref name="exception"/> is a cancellation, which these handlers let pass.</summary>
    /// <remarks>So is an <see cref="AggregateException"/> in which <c>Parallel</c> or PLINQ has wrapped one.</remarks>
    public static bool IsAsync(Exception exception) => Body.Given(exception) is OperationCanceledException || Wrappers.HoldsThrow(exception);

    /// <summary>Throws <paramref name="exception"/> so that these handlers catch it: a cancellation goes in a <see cref="SyncWrapperException"/>.</summary>
    [DoesNotReturn]
    public static void Throw(Exception exception) => ExceptionDispatchInfo.Throw(AsFailure(exception));

    /// <summary>Throws as <see cref="Throw(Exception)"/> does, where an expression of type <typeparamref name="T"/> is needed.</summary>
    [DoesNotReturn]
    public static T Throw<T>(Exception exception)
    {
        Throw(exception);
        return default;
    }

    /// <summary>
    /// Throws <paramref name="exception"/> to <paramref name="fiber"/> so that these handlers let it pass: anything but a
    /// cancellation goes in an <see cref="AsyncWrapperException"/>.
    /// </summary>
    public static Task ThrowToAsync(Fiber fiber, Exception exception) => Body.Given(fiber).ThrowToAsync(exception switch
    {
        SyncWrapperException wrapper => wrapper.InnerException!,
        _ => IsAsync(exception) ? exception : new AsyncWrapperException(exception),
    });

    /// <summary>What <see cref="Throw(Exception)"/> throws.</summary>
    internal static Exception AsFailure(Exception exception) => exception switch
    {
        AsyncWrapperException wrapper => wrapper.InnerException!,
        _ => IsAsync(exception) ? new SyncWrapperException(exception) : exception,
    };
}
