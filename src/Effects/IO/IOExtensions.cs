using Stm.Exceptions;

namespace Stm.Effects;

/// <summary>Runs <see cref="IO"/> actions.</summary>
public static class IOExtensions
{
    /// <summary>Runs the action as part of the current fiber, or as a new one if there is none.</summary>
    /// <param name="action">The action.</param>
    /// <param name="cancellationToken">Raises an <see cref="OperationCanceledException"/> at the action's next safe point.</param>
    public static Task<T> RunAsync<T>(this Eff<IO, T> action, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(action);
        return Fiber.RunAsync(() => Interpreter.Run(action), cancellationToken);
    }

    /// <summary>Runs the action and blocks the calling thread until it ends: Haskell's <c>unsafePerformIO</c>.</summary>
    /// <inheritdoc cref="RunAsync"/>
    public static T RunBlocking<T>(this Eff<IO, T> action, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(action);

        // An await in the action must not come back to the thread that is blocked here.
        if (TaskScheduler.Current != TaskScheduler.Default)
        {
            return Task.Run(() => action.RunAsync(cancellationToken), CancellationToken.None).GetAwaiter().GetResult();
        }

        var context = SynchronizationContext.Current;
        SynchronizationContext.SetSynchronizationContext(null);
        try
        {
            return action.RunAsync(cancellationToken).GetAwaiter().GetResult();
        }
        finally
        {
            SynchronizationContext.SetSynchronizationContext(context);
        }
    }
}
