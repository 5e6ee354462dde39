namespace Stm.Testing;

/// <summary>Bounds every wait in a test, so that a bug fails the test instead of hanging the run.</summary>
internal static class Patience
{
    /// <summary>Far longer than any correct run needs, even on a loaded machine.</summary>
    public static readonly TimeSpan Limit = TimeSpan.FromSeconds(30);

    public static Task Bounded(this Task task) => task.WaitAsync(Limit);

    public static Task<T> Bounded<T>(this Task<T> task) => task.WaitAsync(Limit);

    public static Task Bounded(this ValueTask task) => task.AsTask().Bounded();

    public static Task<T> Bounded<T>(this ValueTask<T> task) => task.AsTask().Bounded();

    /// <summary>Waits for a state that has no event to wait on, such as another thread having parked.</summary>
    public static void Until(Func<bool> condition) =>
        Assert.True(SpinWait.SpinUntil(condition, Limit), "The awaited condition never held.");

    /// <summary>Runs blocking code on a thread of its own, where it cannot starve the pool.</summary>
    public static Task OnThread(Action action) =>
        Task.Factory.StartNew(action, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default).Bounded();

    /// <inheritdoc cref="OnThread(Action)"/>
    public static Task<T> OnThread<T>(Func<T> function) =>
        Task.Factory.StartNew(function, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default).Bounded();
}
