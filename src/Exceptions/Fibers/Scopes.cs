using System.Runtime.CompilerServices;
using System.Runtime.ExceptionServices;

namespace Stm.Exceptions;

/// <summary>Runs a body in the caller's fiber, where a timer, a token or a signal can throw at it alone.</summary>
internal static class Scopes
{
    // The most that a timer accepts.
    private static readonly TimeSpan s_longestDelay = TimeSpan.FromMilliseconds(uint.MaxValue - 1);

    public static TimeSpan Checked(TimeSpan span, [CallerArgumentExpression(nameof(span))] string? name = null) =>
        span == Timeout.InfiniteTimeSpan || (span >= TimeSpan.Zero && span <= s_longestDelay)
            ? span
            : throw new ArgumentOutOfRangeException(name, span, "Give a time from zero to 49 days, or Timeout.InfiniteTimeSpan for no end.");

    /// <summary>Calls back once after the delay, in no execution context. Null if the delay is infinite.</summary>
    public static ITimer? StartTimer(TimeSpan delay, TimeProvider? time, TimerCallback callback, object? state)
    {
        if (delay == Timeout.InfiniteTimeSpan)
        {
            return null;
        }

        var wasFlowing = Contexts.StopFlow();
        try
        {
            return (time ?? TimeProvider.System).CreateTimer(callback, state, delay, Timeout.InfiniteTimeSpan);
        }
        finally
        {
            if (wasFlowing)
            {
                Contexts.EnsureFlow();
            }
        }
    }

    public static Task<T> TimeoutAsync<T>(TimeSpan limit, Func<CancellationToken, Task> body, TimeProvider? time) =>
        TimeoutAsync<T>(limit, () => TokenWait.RunAsync<T>(body), time);

    public static async Task<T> TimeoutAsync<T>(TimeSpan limit, Func<Task> body, TimeProvider? time)
    {
        if (limit == TimeSpan.Zero)
        {
            SafePoint.Poll();
            throw TimedOut(null);
        }

        TimeLimitException? expiry = null;
        try
        {
            return await RunAsync<T>(body, scope => StartTimer(limit, time, _ => scope.Interrupt(expiry = new()), null)).ConfigureAwait(false);
        }
        catch (TimeLimitException exception) when (exception == expiry)
        {
            throw TimedOut(exception).AddContextOf(exception);
        }

        TimeoutException TimedOut(Exception? cause) => new($"The operation did not finish within {limit}.", cause);
    }

    public static Task<T> CancellableAsync<T>(Func<Task> body, CancellationToken cancellationToken) =>
        cancellationToken.IsCancellationRequested
            ? Body.FailAsync<T>(new OperationCanceledException(cancellationToken))
            : RunAsync<T>(body, scope => new Registration(cancellationToken.UnsafeRegister(
                static (scope, token) => ((Scope)scope!).Interrupt(new OperationCanceledException(token), TokenWait.Cause), scope)));

    /// <param name="body">What to run.</param>
    /// <param name="arm">Starts whatever may throw at the scope, until it is disposed.</param>
    public static Task<T> RunAsync<T>(Func<Task> body, Func<Scope, IDisposable?> arm) =>
        Flow.Current.IsTarget ? RunInFiberAsync<T>(body, arm) : Fiber.RunHere(() => RunInFiberAsync<T>(body, arm));

    private static async Task<T> RunInFiberAsync<T>(Func<Task> body, Func<Scope, IDisposable?> arm)
    {
        Contexts.EnsureFlow();
        var inside = Flow.Current.OpenScope();
        var scope = inside.Scope!;
        try
        {
            using var trigger = arm(scope);
            Masked.Enter(inside);
            var task = body().OrThrow();
            await task.ConfigureAwait(false);
            return Body.ResultOf<T>(task);
        }
        catch (AggregateException wrapper) when (scope.Felt is { } felt && Wrappers.Contents(wrapper).Contains(felt.Exception))
        {
            // Two workers may each have raised one. A throw from further out must not end here with our own.
            var outer = felt.Scope == scope ? Wrappers.Contents(wrapper).FirstOrDefault(inner => inner is AsyncException && inner != felt.Exception) : null;
            ExceptionDispatchInfo.Throw(Wrappers.Replace(wrapper, outer ?? felt.Exception));
            throw;
        }
        finally
        {
            scope.Mailbox.Close(scope);
        }
    }

    private sealed class Registration(CancellationTokenRegistration registration) : IDisposable
    {
        public void Dispose() => registration.Unregister();
    }
}
