using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Stm.Exceptions;

// Tokens and time.
public partial class Fiber
{
    /// <summary>
    /// Runs <paramref name="body"/>, and throws an <see cref="OperationCanceledException"/> to it alone when
    /// <paramref name="cancellationToken"/> is cancelled.
    /// </summary>
    /// <remarks>
    /// The body runs in the calling fiber, or in a new one if there is none. If it returns, its result is returned. A token
    /// that is already cancelled stops it from running.
    /// </remarks>
    [OverloadResolutionPriority(1)]
    public static Task<T> RunAsync<T>(Func<Task<T>> body, CancellationToken cancellationToken = default) =>
        Scopes.CancellableAsync<T>(Body.Given(body), cancellationToken);

    /// <inheritdoc cref="RunAsync{T}(Func{Task{T}}, CancellationToken)"/>
    public static Task RunAsync(Func<Task> body, CancellationToken cancellationToken = default) =>
        Scopes.CancellableAsync<NoResult>(Body.Given(body), cancellationToken);

    /// <inheritdoc cref="RunAsync{T}(Func{Task{T}}, CancellationToken)"/>
    [OverloadResolutionPriority(-1)]
    public static Task<T> RunAsync<T>(Func<ValueTask<T>> body, CancellationToken cancellationToken = default) =>
        RunAsync(Body.Of(body), cancellationToken);

    /// <inheritdoc cref="RunAsync{T}(Func{Task{T}}, CancellationToken)"/>
    [OverloadResolutionPriority(-1)]
    public static Task RunAsync(Func<ValueTask> body, CancellationToken cancellationToken = default) =>
        RunAsync(Body.Of(body), cancellationToken);

    /// <summary>
    /// Makes any .NET <paramref name="operation"/> interruptible, by giving it a token that a throw to this fiber cancels.
    /// </summary>
    /// <remarks>
    /// If the operation then ends in cancellation, the thrown exception is raised. If it ends otherwise, that outcome stands
    /// and the exception stays pending. The token is valid only until the operation ends.
    /// </remarks>
    [OverloadResolutionPriority(1)]
    public static Task<T> WithTokenAsync<T>(Func<CancellationToken, Task<T>> operation) => TokenWait.RunAsync<T>(Body.Given(operation));

    /// <inheritdoc cref="WithTokenAsync{T}(Func{CancellationToken, Task{T}})"/>
    public static Task WithTokenAsync(Func<CancellationToken, Task> operation) => TokenWait.RunAsync<NoResult>(Body.Given(operation));

    /// <inheritdoc cref="WithTokenAsync{T}(Func{CancellationToken, Task{T}})"/>
    [OverloadResolutionPriority(-1)]
    public static Task<T> WithTokenAsync<T>(Func<CancellationToken, ValueTask<T>> operation) => WithTokenAsync(Body.Of(operation));

    /// <inheritdoc cref="WithTokenAsync{T}(Func{CancellationToken, Task{T}})"/>
    [OverloadResolutionPriority(-1)]
    public static Task WithTokenAsync(Func<CancellationToken, ValueTask> operation) => WithTokenAsync(Body.Of(operation));

    /// <summary>
    /// Makes any .NET <paramref name="operation"/> interruptible, by giving it a token that a throw to this fiber cancels.
    /// </summary>
    /// <remarks>
    /// If the operation then ends in cancellation, the thrown exception is raised. If it ends otherwise, that outcome stands
    /// and the exception stays pending. The token is valid only until the operation ends.
    /// </remarks>
    public static T WithToken<T>(Func<CancellationToken, T> operation) => TokenWait.Run(Body.Given(operation));

    /// <inheritdoc cref="WithToken{T}(Func{CancellationToken, T})"/>
    public static void WithToken(Action<CancellationToken> operation) => TokenWait.Run(Body.Returning(operation));

    /// <summary>
    /// Runs a program's <paramref name="body"/> so that Ctrl-C raises <see cref="UserInterruptException"/> in it, and SIGTERM
    /// raises <see cref="ThreadKilledException"/>. A second signal ends the process at once.
    /// </summary>
    /// <remarks>
    /// After SIGTERM the call does not return. Once the body has ended, any failure is written to standard error and the
    /// process exits with code 143.
    /// </remarks>
    [OverloadResolutionPriority(1)]
    public static Task<T> RunMainAsync<T>(Func<Task<T>> body) => Signals.RunAsync<T>(Body.Given(body), PosixSignalRegistration.Create);

    /// <inheritdoc cref="RunMainAsync{T}(Func{Task{T}})"/>
    public static Task RunMainAsync(Func<Task> body) => Signals.RunAsync<NoResult>(Body.Given(body), PosixSignalRegistration.Create);

    /// <inheritdoc cref="RunMainAsync{T}(Func{Task{T}})"/>
    [OverloadResolutionPriority(-1)]
    public static Task<T> RunMainAsync<T>(Func<ValueTask<T>> body) => RunMainAsync(Body.Of(body));

    /// <inheritdoc cref="RunMainAsync{T}(Func{Task{T}})"/>
    [OverloadResolutionPriority(-1)]
    public static Task RunMainAsync(Func<ValueTask> body) => RunMainAsync(Body.Of(body));

    /// <summary>
    /// Runs <paramref name="body"/>, interrupts it once <paramref name="limit"/> has passed, and throws
    /// <see cref="TimeoutException"/> when it has cleaned up.
    /// </summary>
    /// <remarks>
    /// Only a safe point can be interrupted, so for .NET's own waits use the form whose body takes a token. If the body returns,
    /// however late, its result is returned. With a limit of zero it does not run, and <see cref="Timeout.InfiniteTimeSpan"/>
    /// means no limit.
    /// </remarks>
    [OverloadResolutionPriority(1)]
    public static Task<T> TimeoutAsync<T>(TimeSpan limit, Func<Task<T>> body, TimeProvider? time = null) =>
        Scopes.TimeoutAsync<T>(Scopes.Checked(limit), Body.Given(body), time);

    /// <inheritdoc cref="TimeoutAsync{T}(TimeSpan, Func{Task{T}}, TimeProvider)"/>
    public static Task TimeoutAsync(TimeSpan limit, Func<Task> body, TimeProvider? time = null) =>
        Scopes.TimeoutAsync<NoResult>(Scopes.Checked(limit), Body.Given(body), time);

    /// <inheritdoc cref="TimeoutAsync{T}(TimeSpan, Func{Task{T}}, TimeProvider)"/>
    [OverloadResolutionPriority(-1)]
    public static Task<T> TimeoutAsync<T>(TimeSpan limit, Func<ValueTask<T>> body, TimeProvider? time = null) =>
        TimeoutAsync(limit, Body.Of(body), time);

    /// <inheritdoc cref="TimeoutAsync{T}(TimeSpan, Func{Task{T}}, TimeProvider)"/>
    [OverloadResolutionPriority(-1)]
    public static Task TimeoutAsync(TimeSpan limit, Func<ValueTask> body, TimeProvider? time = null) =>
        TimeoutAsync(limit, Body.Of(body), time);

    // The forms with a token rank below all the others, so that a method group which fits both kinds is not ambiguous.

    /// <summary>
    /// Runs <paramref name="body"/> with a token to pass to .NET's own calls. Once <paramref name="limit"/> has passed, cancels
    /// the token, interrupts the body, and throws <see cref="TimeoutException"/> when it has cleaned up.
    /// </summary>
    /// <remarks>
    /// A kill or an outer timeout cancels the token too. If the body returns, however late, its result is returned. With a limit
    /// of zero it does not run, and <see cref="Timeout.InfiniteTimeSpan"/> means no limit.
    /// </remarks>
    [OverloadResolutionPriority(-2)]
    public static Task<T> TimeoutAsync<T>(TimeSpan limit, Func<CancellationToken, Task<T>> body, TimeProvider? time = null) =>
        Scopes.TimeoutAsync<T>(Scopes.Checked(limit), Body.Given(body), time);

    /// <inheritdoc cref="TimeoutAsync{T}(TimeSpan, Func{CancellationToken, Task{T}}, TimeProvider)"/>
    [OverloadResolutionPriority(-3)]
    public static Task TimeoutAsync(TimeSpan limit, Func<CancellationToken, Task> body, TimeProvider? time = null) =>
        Scopes.TimeoutAsync<NoResult>(Scopes.Checked(limit), Body.Given(body), time);

    /// <inheritdoc cref="TimeoutAsync{T}(TimeSpan, Func{CancellationToken, Task{T}}, TimeProvider)"/>
    [OverloadResolutionPriority(-4)]
    public static Task<T> TimeoutAsync<T>(TimeSpan limit, Func<CancellationToken, ValueTask<T>> body, TimeProvider? time = null) =>
        TimeoutAsync(limit, Body.Of(body), time);

    /// <inheritdoc cref="TimeoutAsync{T}(TimeSpan, Func{CancellationToken, Task{T}}, TimeProvider)"/>
    [OverloadResolutionPriority(-4)]
    public static Task TimeoutAsync(TimeSpan limit, Func<CancellationToken, ValueTask> body, TimeProvider? time = null) =>
        TimeoutAsync(limit, Body.Of(body), time);

    /// <summary>Waits, interruptibly, for <paramref name="delay"/>, which may be <see cref="Timeout.InfiniteTimeSpan"/>.</summary>
    public static Task DelayAsync(TimeSpan delay, TimeProvider? time = null) =>
        delay == TimeSpan.Zero ? SafePoint.RunAsTask(default(NoResult), static none => none) : new Sleeper(Scopes.Checked(delay), time).Start();
}
