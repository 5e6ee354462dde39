using Stm.Exceptions;

namespace Stm.Coyote.Tests;

internal static class FiberScenario
{
    private const int Schedules = 80;

    /// <summary>Explores a scenario that says how it ended, and fails unless just the expected endings occur, each at least once.</summary>
    public static void Explore(string[] endings, Func<Schedule, Task<string>> scenario)
    {
        HashSet<string> seen = [];
        Explorer.Run(
            async schedule =>
            {
                var ending = await scenario(schedule);
                Assert.Contains(ending, endings);
                seen.Add(ending);
            },
            new() { Schedules = Schedules });
        Assert.Equal(endings.Order(), seen.Order());
    }

    /// <summary>"returned", or the short name of what the step threw.</summary>
    public static async Task<string> EndingOf(Func<Task> step)
    {
        try
        {
            await step();
            return "returned";
        }
        catch (Exception exception) when (exception is not ThreadInterruptedException)
        {
            return NameOf(exception);
        }
    }

    public static string NameOf(Exception exception) => exception.GetType().Name.Replace(nameof(Exception), "", StringComparison.Ordinal);

    /// <summary>Forks a fiber that starts masked, so that its body runs however early it is killed.</summary>
    public static Fiber<T> ForkMasked<T>(Func<Restore, Task<T>> body) => Masking.Mask(_ => Fiber.ForkWithUnmask(body));

    public static Task Forever() => Fiber.DelayAsync(Timeout.InfiniteTimeSpan);

    public static Task Checkpoint()
    {
        Masking.AllowInterrupt();
        return Task.CompletedTask;
    }
}
