using System.Diagnostics;

namespace Stm.Exceptions.Tests;

/// <summary>Puts fibers into the states that the tests start from.</summary>
internal static class Stage
{
    public static readonly TimeSpan Second = TimeSpan.FromSeconds(1);

    public static Task Forever() => Fiber.DelayAsync(Timeout.InfiniteTimeSpan);

    public static async Task<T> Forever<T>()
    {
        await Forever();
        throw new UnreachableException();
    }

    public static Task Nothing() => Task.CompletedTask;

    public static Task<int> One() => Task.FromResult(1);

    public static Task InFiber(Func<Task> body) => Fiber.Fork(body).JoinAsync().Bounded();

    /// <summary>Runs a step unmasked (U), masked (MI) and uninterruptibly masked (MU).</summary>
    public static Task FromEachState(Func<string, Task> step) => InFiber(async () =>
    {
        await step("U");
        await Masking.MaskAsync(_ => step("MI"));
        await Masking.UninterruptibleMaskAsync(_ => step("MU"));
    });

    /// <summary>Has another thread throw to the calling fiber, a kill by default. Returns that thrower's task.</summary>
    public static Task MakePending(Exception? exception = null)
    {
        var target = Fiber.Current!;
        var thrower = Task.CompletedTask;
        var thread = new Thread(() => thrower = target.ThrowToAsync(exception ?? new ThreadKilledException()));
        thread.UnsafeStart();
        thread.Join();
        return thrower;
    }

    /// <summary>Forks a fiber and returns it once it waits.</summary>
    public static Task<Fiber> Parked(Func<Task> body) => Parked(Fiber.Fork(body));

    public static async Task<TFiber> Parked<TFiber>(TFiber fiber)
        where TFiber : Fiber
    {
        await Until(() => fiber.Status != FiberStatus.Running);
        Assert.Equal(FiberStatus.Waiting, fiber.Status);
        return fiber;
    }

    /// <summary>Polls without holding a pool thread, which the awaited fiber may need.</summary>
    public static async Task Until(Func<bool> condition)
    {
        var clock = Stopwatch.StartNew();
        while (!condition())
        {
            Assert.True(clock.Elapsed < Patience.Limit, "The awaited condition never held.");
            await Task.Delay(1);
        }
    }

    /// <summary>Starts a step that parks at once, moves the clock on a second, and awaits the step.</summary>
    public static TTask AfterASecond<TTask>(Func<TimeProvider, TTask> step)
        where TTask : Task
    {
        var time = new FakeTimeProvider();
        var task = step(time);
        time.Advance(Second);
        return task;
    }

    public static Task<TException> Ends<TException>(Fiber fiber)
        where TException : Exception =>
        Assert.ThrowsAsync<TException>(() => fiber.JoinAsync().Bounded());

    public static async Task Killed(Fiber fiber)
    {
        await fiber.CancelAsync().Bounded();
        await Ends<ThreadKilledException>(fiber);
    }
}

/// <summary>Tests that force collections or measure memory run alone.</summary>
[CollectionDefinition(nameof(Alone), DisableParallelization = true)]
public sealed class Alone;
