namespace Stm.Collections.Tests;

/// <summary>Runs one transaction that must not park, so that a wrong wait fails the test instead of hanging it.</summary>
internal static class Now
{
    public static void Do(Action<Tx> body) => Assert.True(Atomic.TryRun(body), "The transaction would have waited.");

    public static T Get<T>(Func<Tx, T> body)
    {
        Assert.True(Atomic.TryRun(body, out var result), "The transaction would have waited.");
        return result!;
    }

    public static void WouldWait(Action<Tx> body) => Assert.False(Atomic.TryRun(body), "The transaction did not wait.");

    /// <summary>Starts a transaction that has to park, and returns its task.</summary>
    public static Task<T> Parked<T>(Func<Tx, T> body)
    {
        var task = Atomic.RunAsync(body).AsTask();
        Assert.False(task.IsCompleted, "The transaction did not wait.");
        return task.Bounded();
    }

    public static Task Parked(Action<Tx> body) => Parked(tx =>
    {
        body(tx);
        return 0;
    });
}
