namespace Stm.Exceptions;

/// <summary>Finds the throws inside the <see cref="AggregateException"/> that <c>Parallel</c>, PLINQ or <c>Task.Wait</c> puts round them.</summary>
internal static class Wrappers
{
    /// <summary>What an aggregate holds, at any depth. Any other exception gives itself.</summary>
    public static IEnumerable<Exception> Contents(Exception exception) =>
        exception is AggregateException { InnerExceptions.Count: > 0 } aggregate ? aggregate.Flatten().InnerExceptions.Select(Original) : [exception];

    /// <summary>A task that was merely cancelled and waited for does not count: that is its waiter's ordinary failure.</summary>
    public static bool HoldsThrow(Exception exception) =>
        exception is AggregateException && Contents(exception).Any(static inner => inner is OperationCanceledException and not TaskCanceledException);

    /// <summary>Returns <paramref name="thrown"/>, to go on in place of <paramref name="replaced"/> with its failures and context.</summary>
    public static Exception Replace(Exception replaced, Exception thrown)
    {
        foreach (var inner in Contents(replaced).Append(replaced).Distinct().Where(inner => inner != thrown))
        {
            if (inner is AggregateException or (OperationCanceledException and not AsyncException))
            {
                thrown.AddContextOf(inner);
            }
            else
            {
                thrown.AddSuppressed(inner);
            }
        }

        return thrown;
    }

    /// <summary>What awaiting a completed task would throw, or null.</summary>
    public static Exception? ExceptionOf(Task task)
    {
        try
        {
            if (task.IsCanceled)
            {
                task.GetAwaiter().GetResult();
            }

            return task.Exception?.InnerException;
        }
        catch (OperationCanceledException cancellation)
        {
            return cancellation;
        }
    }

    // Task.Wait reports a cancelled task with a new exception, whatever cancelled it.
    private static Exception Original(Exception exception) =>
        exception is TaskCanceledException { Task: { IsCanceled: true } task } && ExceptionOf(task) is { } cause and not TaskCanceledException ? cause : exception;
}
