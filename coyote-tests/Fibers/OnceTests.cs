using Stm.Exceptions;
using static Stm.Coyote.Tests.FiberScenario;

namespace Stm.Coyote.Tests;

/// <summary>One kill does not also cut short the cleanup that follows it.</summary>
public sealed class OnceTests
{
    [Fact]
    public void Kill_RacingTheStartOfARelease_InterruptsItOnlyIfMadeDuringIt() => Explore(["before", "during", "after"], async _ =>
    {
        var (reply, asked) = (new MVar<bool>(), new TaskCompletionSource());
        var (wasMade, wasMadeBefore, isReleased) = (0, false, false);
        var fiber = ForkMasked(_ => EndingOf(() => Cleanup.FinallyAsync(
            () => Task.FromResult(wasMadeBefore = Volatile.Read(ref wasMade) != 0),
            async () =>
            {
                var answer = reply.TakeAsync();
                asked.SetResult();
                isReleased = await answer;
            })));

        await Together.RunAsync(AnswerAsync, () =>
        {
            var kill = fiber.KillAsync();
            Volatile.Write(ref wasMade, 1);
            return kill;
        });

        await fiber.JoinAsync();
        Assert.True(isReleased || !wasMadeBefore);
        return wasMadeBefore ? "before" : isReleased ? "after" : "during";

        async Task AnswerAsync()
        {
            await asked.Task;
            await reply.PutAsync(true);
        }
    });

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Kill_RacingItsOwnToken_IsRaisedOnce(bool inAChild) => Explore(["returned"], async schedule =>
    {
        var (started, cleanup) = (new TaskCompletionSource(), "never ran");
        var fiber = Fiber.Fork(() => Fiber.WithTokenAsync(token =>
            inAChild ? Fiber.RaceAsync(() => Fiber.RunAsync(WorkAsync, token), Forever) : Fiber.RunAsync(WorkAsync, token)));

        await started.Task;
        await fiber.CancelAsync();

        Assert.Equal("ThreadKilled", await EndingOf(fiber.JoinAsync));
        return cleanup;

        async Task WorkAsync()
        {
            try
            {
                started.SetResult();
                await Forever();
            }
            finally
            {
                cleanup = await EndingOf(() => Fiber.DelayAsync(TimeSpan.FromSeconds(1), schedule.Time));
            }
        }
    });
}
