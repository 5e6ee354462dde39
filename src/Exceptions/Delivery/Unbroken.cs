namespace Stm.Exceptions;

/// <summary>
/// Calls into the runtime that take a lock of its own, where a pending <see cref="Thread.Interrupt"/> can strike before
/// they have done anything. Giving up would lose a wake-up or a value, so they are made again, and the interrupt is left
/// for the thread's next wait.
/// </summary>
internal static class Unbroken
{
    public static TResult Call<TState, TResult>(TState state, Func<TState, TResult> call)
    {
        var interrupted = false;
        try
        {
            while (true)
            {
                try
                {
                    return call(state);
                }
                catch (Exception exception) when (IsInterrupt(exception))
                {
                    interrupted = true;
                }
            }
        }
        finally
        {
            if (interrupted)
            {
                Thread.CurrentThread.Interrupt();
            }
        }
    }

    /// <summary>Queues <paramref name="work"/> on the thread pool, as <c>Task.Run</c> does, but with no need of a closure.</summary>
    public static void Queue(object state, Action<object?> work) => _ = Call(
        (state, work),
        static item => Task.Factory.StartNew(item.work, item.state, CancellationToken.None, TaskCreationOptions.DenyChildAttach, TaskScheduler.Default));

    /// <summary>Coyote's interrupts do not count: they end an iteration, and must unwind the thread.</summary>
    private static bool IsInterrupt(Exception exception) =>
        exception is ThreadInterruptedException or TaskSchedulerException { InnerException: ThreadInterruptedException } && !SafePoint.IsExplored;
}
