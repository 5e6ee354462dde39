using System.Threading.Channels;
using Controlled = Microsoft.Coyote.Rewriting.Types.Threading.Tasks;

namespace Stm.Coyote;

/// <summary>Combinators of tasks. The runtime's own hand their work to the thread pool when a task runs its continuations asynchronously.</summary>
internal static class TaskStandIns
{
    [StandsIn(typeof(Task))]
    public static Task WhenAll(ReadOnlySpan<Task> tasks) => WhenAll(tasks.ToArray());

    [StandsIn(typeof(Task))]
    public static Task WhenAll(Task[] tasks) => WhenAll(tasks.AsEnumerable());

    [StandsIn(typeof(Task))]
    public static Task WhenAll(IEnumerable<Task> tasks) => Controlled.Task.WhenAll(tasks?.Select(task => Relay(task))!);

    [StandsIn(typeof(Task))]
    public static Task<T[]> WhenAll<T>(ReadOnlySpan<Task<T>> tasks) => WhenAll(tasks.ToArray());

    [StandsIn(typeof(Task))]
    public static Task<T[]> WhenAll<T>(Task<T>[] tasks) => WhenAll(tasks.AsEnumerable());

    [StandsIn(typeof(Task))]
    public static Task<T[]> WhenAll<T>(IEnumerable<Task<T>> tasks) => Controlled.Task.WhenAll(tasks?.Select(task => Relay(task))!);

    [StandsIn(typeof(Task))]
    public static Task<Task> WhenAny(ReadOnlySpan<Task> tasks) => WhenAny(tasks.ToArray());

    [StandsIn(typeof(Task))]
    public static Task<Task> WhenAny(Task first, Task second) => First([first, second]) ?? Task.WhenAny(first, second);

    [StandsIn(typeof(Task))]
    public static Task<Task> WhenAny(IEnumerable<Task> tasks) => WhenAny(tasks?.ToArray()!);

    [StandsIn(typeof(Task))]
    public static Task<Task> WhenAny(Task[] tasks) => First(tasks) ?? Task.WhenAny(tasks);

    [StandsIn(typeof(Task))]
    public static Task<Task<T>> WhenAny<T>(ReadOnlySpan<Task<T>> tasks) => WhenAny(tasks.ToArray());

    [StandsIn(typeof(Task))]
    public static Task<Task<T>> WhenAny<T>(Task<T> first, Task<T> second) => First([first, second]) ?? Task.WhenAny(first, second);

    [StandsIn(typeof(Task))]
    public static Task<Task<T>> WhenAny<T>(IEnumerable<Task<T>> tasks) => WhenAny(tasks?.ToArray()!);

    [StandsIn(typeof(Task))]
    public static Task<Task<T>> WhenAny<T>(Task<T>[] tasks) => First(tasks) ?? Task.WhenAny(tasks);

    [StandsIn(typeof(Task))]
    public static void WaitAll(ReadOnlySpan<Task> tasks) => Controlled.Task.WaitAll(tasks.ToArray());

    [StandsIn(typeof(Task))]
    public static void WaitAll(IEnumerable<Task> tasks, CancellationToken token) => Controlled.Task.WaitAll(tasks?.ToArray(), token);

    [StandsIn(typeof(Task))]
    public static int WaitAny(Task[] tasks) =>
        First(tasks) is { } first ? Array.IndexOf(tasks, Controlled.Task<Task>.get_Result(first)) : Task.WaitAny(tasks);

    [StandsIn(typeof(ValueTask))]
    public static Task AsTask(ref ValueTask task) => Schedule.Current is null || task.IsCompleted ? task.AsTask() : Relay(AwaitAsync(task));

    [StandsIn(typeof(ValueTask<>))]
    public static Task<T> AsTask<T>(ref ValueTask<T> task) => Schedule.Current is null || task.IsCompleted ? task.AsTask() : Relay(AwaitAsync(task));

    /// <summary>A channel is not rewritten, but only a call from the scenario can complete it.</summary>
    [StandsIn(typeof(ChannelReader<>))]
    public static Task get_Completion<T>(ChannelReader<T> reader) => CoyoteInternals.Trust(reader.Completion);

    /// <summary>A task that Coyote knows, and that ends as <paramref name="task"/> does, on one of Coyote's threads.</summary>
    /// <param name="task">Any task.</param>
    /// <param name="isRace">Whether it matters which of this and something else comes first.</param>
    public static Task Relay(Task task, bool isRace = false)
    {
        var source = new TaskCompletionSource();
        return Follow(task, isRace, () => source.SetFromTask(task)) ? Controlled.TaskCompletionSource.get_Task(source) : task;
    }

    /// <inheritdoc cref="Relay(Task, bool)"/>
    public static Task<T> Relay<T>(Task<T> task, bool isRace = false)
    {
        var source = new TaskCompletionSource<T>();
        return Follow(task, isRace, () => source.SetFromTask(task)) ? Controlled.TaskCompletionSource<T>.get_Task(source) : task;
    }

    private static async Task AwaitAsync(ValueTask task) => await task.ConfigureAwait(true);

    private static async Task<T> AwaitAsync<T>(ValueTask<T> task) => await task.ConfigureAwait(true);

    /// <summary>Returns null where the runtime's own will do: it has an argument to refuse, or nothing to wait for.</summary>
    private static Task<TTask>? First<TTask>(TTask[]? tasks)
        where TTask : Task
    {
        if (Schedule.Current is null || tasks is null or [] || Array.Exists(tasks, task => task?.IsCompleted != false))
        {
            return null;
        }

        var source = new TaskCompletionSource<TTask>();
        foreach (var task in tasks)
        {
            Follow(task, isRace: true, () => source.TrySetResult(task));
        }

        return Controlled.TaskCompletionSource<TTask>.get_Task(source);
    }

    private static bool Follow(Task? task, bool isRace, Action ended)
    {
        if (task?.IsCompleted != false || Schedule.Current is null)
        {
            return false;
        }

        task.ContinueWith(
            _ =>
            {
                // Of several failures, the first is the one that an await throws.
                if (isRace || !task.IsCompletedSuccessfully)
                {
                    Hooks.Touch();
                }

                ended();
            },
            CancellationToken.None,
            TaskContinuationOptions.ExecuteSynchronously | TaskContinuationOptions.HideScheduler,
            Controlled.Task.Factory.Scheduler!);
        return true;
    }
}
