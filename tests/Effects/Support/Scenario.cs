namespace EffectsTests;

internal static class Scenario
{
    /// <summary>Runs an action in a fiber of its own, and fails if it does not end.</summary>
    public static Task<T> Test<T>(this Eff<IO, T> action) => Fiber.Fork(() => action.RunAsync()).JoinAsync().Bounded();

    /// <summary>Waits at a safe point, where another fiber throws the exception at this one.</summary>
    public static Eff<IO, Unit> Struck(Exception exception) => IO.FromTask(() =>
    {
        var target = Fiber.Current!;
        var waiting = Fiber.DelayAsync(Timeout.InfiniteTimeSpan);
        Fiber.Fork(() => target.ThrowToAsync(exception));
        return waiting;
    });

    /// <summary>Leaves a kill from another fiber pending. The next safe point raises it.</summary>
    public static Eff<IO, Unit> KillPending { get; } = IO.FromTask(() =>
    {
        var target = Fiber.Current!;
        var queued = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        Fiber.Fork(() =>
        {
            var killing = target.KillAsync();
            queued.SetResult();
            return killing;
        });
        return queued.Task;
    });
}

/// <summary>Tests that measure memory, or replace something that the whole process shares.</summary>
[CollectionDefinition(nameof(Alone), DisableParallelization = true)]
public sealed class Alone;
