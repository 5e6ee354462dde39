using Stm.Exceptions;
using static Stm.Coyote.Tests.FiberScenario;

namespace Stm.Coyote.Tests;

/// <summary>A timeout or token ends its own body, loses no result, and leaves nothing pending.</summary>
public sealed class ScopeTests
{
    private static readonly TimeSpan s_limit = TimeSpan.FromSeconds(1);

    [Fact]
    public void Timeout_RacingAResult_ReturnsItOrLeavesItThere() => Explore(
        ["returned", "Timeout"],
        schedule => TakeAsync(take => Fiber.TimeoutAsync(s_limit, take, schedule.Time)));

    [Fact]
    public void Token_RacingAResult_ReturnsItOrLeavesItThere() => Explore(["returned", "OperationCanceled"], async _ =>
    {
        using var source = new CancellationTokenSource();
        var cancelling = Task.Run(source.Cancel);
        var ending = await TakeAsync(take => Fiber.RunAsync(take, source.Token));
        await cancelling;
        return ending;
    });

    [Fact]
    [Trait("Row", "R28")]
    public void Timeout_InAnUninterruptibleBlockRacingAKill_EndsItsBodyAndDefersTheKill() => Explore(["Timeout ThreadKilled"], async schedule =>
    {
        var fiber = ForkMasked(async _ =>
        {
            var inside = await Masking.UninterruptibleMaskAsync(_ => EndingOf(() => Fiber.TimeoutAsync(s_limit, Forever, schedule.Time)));
            return $"{inside} {await EndingOf(Forever)}";
        });

        await fiber.KillAsync();

        return await fiber.JoinAsync();
    });

    private static async Task<string> TakeAsync(Func<Func<Task>, Task> bounded)
    {
        var box = new MVar<int>();
        var fiber = Fiber.Fork(async () =>
        {
            var ending = await EndingOf(() => bounded(async () => Assert.Equal(7, await box.TakeAsync())));
            Fiber.Checkpoint();
            return ending;
        });

        await box.PutAsync(7);

        var ending = await fiber.JoinAsync();
        Assert.Equal(ending == "returned", box.IsEmpty);
        return ending;
    }
}
