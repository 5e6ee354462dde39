using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Stm.Exceptions;

/// <summary>Runs a body in the caller's fiber, where a timer, a token or Ctrl-C can throw at it alone.</summary>
internal static class Scopes
{
    // The most that a timer accepts.
    private static readonly TimeSpan s_longestDelay = TimeSpan.FromMilliseconds(uint.MaxValue - 1);

    public static TimeSpan Checked(TimeSpan span, [CallerArgumentExpression(nameof(span))] string? name = null) =>
        span == Timeout.InfiniteTimeSpan || (span >= TimeSpan.Zero && span <= s_longestDelay)
            ? span
            : throw new ArgumentOutOfRangeException(name, span, "Give a time from zero to 49 days, or Timeout.InfiniteTimeSpan for no end.");

    /// <summary>Calls back once after the delay. Null if the delay is infinite.</summary>
    public static ITimer? StartTimer(TimeSpan delay, TimeProvider? time, TimerCallback callback, object? state) =>
        delay == Timeout.InfiniteTimeSpan ? null : (time ?? TimeProvider.System).CreateTimer(callback, state, delay, Timeout.InfiniteTimeSpan);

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
                static (scope, token) => ((Scope)scope!).Interrupt(new OperationCanceledException(token)), scope)));

    /// <param name="body">The program.</param>
    /// <param name="listen">Registers a handler for Ctrl-C. Null for the real signal.</param>
    public static Task<T> MainAsync<T>(Func<Task> body, Func<Action<PosixSignalContext>, IDisposable>? listen = null) =>
        RunAsync<T>(body, scope =>
        {
            var presses = 0;
            return listen is null ? PosixSignalRegistration.Create(PosixSignal.SIGINT, OnCtrlC) : listen(OnCtrlC);

            // A signal that is not cancelled ends the process.
            void OnCtrlC(PosixSignalContext context)
            {
                if (Interlocked.Increment(ref presses) == 1)
                {
                    context.Cancel = true;
                    scope.Interrupt(new UserInterruptException());
                }
            }
        });

    private static Task<T> RunAsync<T>(Func<Task> body, Func<Scope, IDisposable?> arm) =>
        Flow.Current.IsTarget ? RunInFiberAsync<T>(body, arm) : Fiber.RunHere(() => RunInFiberAsync<T>(body, arm));

    private static async Task<T> RunInFiberAsync<T>(Func<Task> body, Func<Scope, IDisposable?> arm)
    {
        var outer = Flow.Current;
        var scope = new Scope(outer.Mailbox!, outer.Scope);
        try
        {
            using var trigger = arm(scope);
            Flow.Current = new Flow(outer.Mailbox, scope, outer.Mask);
            SafePoint.Poll();
            var task = body().OrThrow();
            await task.ConfigureAwait(false);
            return Body.ResultOf<T>(task);
        }
        finally
        {
            scope.Close();
        }
    }

    /// <summary>Ends the body of one timeout. It is a cancellation so that <see cref="Safe"/> handlers let it pass.</summary>
    private sealed class TimeLimitException() : AsyncException("The time limit has passed.");

    private sealed class Registration(CancellationTokenRegistration registration) : IDisposable
    {
        public void Dispose() => registration.Unregister();
    }
}
