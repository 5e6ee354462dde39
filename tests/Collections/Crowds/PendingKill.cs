using Stm.Exceptions;

namespace Stm.Collections.Tests;

internal static class PendingKill
{
    /// <summary>Kills the calling fiber from another thread, so that the kill waits for the next safe point.</summary>
    public static void Arrange()
    {
        var self = Fiber.Current!;
        Task thrower;
        using (ExecutionContext.SuppressFlow())
        {
            thrower = Patience.OnThread(() => { _ = self.KillAsync(); });
        }

        Rivals.Ends(thrower);
    }

    /// <summary>Fails unless the action runs to its end in a fiber with a kill pending, and the next safe point raises that kill.</summary>
    public static Task AssertOutlives(Action action) => AssertRaisedAfter(() =>
    {
        Arrange();
        action();
    });

    /// <summary>The same, for an action that calls <see cref="Arrange"/> itself.</summary>
    public static async Task AssertRaisedAfter(Action action)
    {
        var hasReturned = false;
        var fiber = Fiber.Fork(() =>
        {
            action();
            hasReturned = true;
            Fiber.Checkpoint();
            return Task.CompletedTask;
        });

        await Assert.ThrowsAsync<ThreadKilledException>(() => fiber.JoinAsync().Bounded());
        Assert.True(hasReturned, "The kill was raised too early.");
    }
}
