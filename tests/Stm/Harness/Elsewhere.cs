namespace Stm.Tests;

/// <summary>Commits on another thread and waits for it, so that a body can place a rival's commit between two of its own steps.</summary>
internal static class Elsewhere
{
    public static void Do(Action action) => Patience.OnThread(action).GetAwaiter().GetResult();

    public static void Commit(Action<Tx> body) => Do(() => Atomic.Run(body));

    public static void Set<T>(TVar<T> variable, T value) => Commit(tx => variable.Write(tx, value));

    /// <summary>Starts the call on a thread of its own, and returns once it has ended or the thread is blocked.</summary>
    public static Task<T> StartUntilBlocked<T>(Func<T> call)
    {
        Thread? thread = null;
        var task = Patience.OnThread(() =>
        {
            Volatile.Write(ref thread, Thread.CurrentThread);
            return call();
        });
        Patience.Until(() => task.IsCompleted || Volatile.Read(ref thread)?.ThreadState.HasFlag(ThreadState.WaitSleepJoin) == true);
        return task;
    }
}
