using Stm.Exceptions;

namespace Stm;

/// <summary>Runs the collections' own housekeeping where an exception thrown to the caller's fiber cannot stop it.</summary>
internal static class Detached
{
    public static void Commit(Action<Tx> body) => Masking.UninterruptibleMask(_ => Atomic.Run(body));

    /// <summary>Starts work that belongs to no fiber, and that is never run inside the caller's transaction.</summary>
    public static Task<T> Start<T>(Func<Task<T>> work)
    {
        using (ExecutionContext.SuppressFlow())
        {
            return Task.Run(work);
        }
    }

    /// <summary>Joins a fiber with a wait that is no part of the caller's fiber. For a finished one, the task is complete.</summary>
    public static Task<T> Join<T>(Fiber fiber, Func<Task<T>> join)
    {
        ArgumentNullException.ThrowIfNull(fiber);
        return fiber.Status == FiberStatus.Finished ? Masking.UninterruptibleMask(_ => ValueTuple.Create(join())).Item1 : Start(join);
    }
}
