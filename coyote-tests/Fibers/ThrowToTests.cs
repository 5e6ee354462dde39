using Stm.Exceptions;
using static Stm.Coyote.Tests.FiberScenario;

namespace Stm.Coyote.Tests;

/// <summary>A throw is either raised, once, or withdrawn, and its thrower learns which.</summary>
public sealed class ThrowToTests
{
    [Fact]
    public void MaskedFibers_KillingEachOther_LeaveOneSurvivor() => Explore(["returned ThreadKilled", "ThreadKilled returned"], async _ =>
    {
        var fibers = new Fiber<string>[2];
        var introduced = new TaskCompletionSource();
        fibers[0] = ForkMasked(_ => KillAsync(1));
        fibers[1] = ForkMasked(_ => KillAsync(0));

        introduced.SetResult();

        return $"{await fibers[0].JoinAsync()} {await fibers[1].JoinAsync()}";

        Task<string> KillAsync(int other) => EndingOf(async () =>
        {
            await introduced.Task;
            await fibers[other].KillAsync();
            Masking.AllowInterrupt();
        });
    });

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Withdrawal_RacingDelivery_RaisesOnlyIfTheThrowerReturns(bool targetWaits) => Explore(["returned", "ThreadKilled"], async _ =>
    {
        var throwerEnded = new MVar<bool>();
        var target = ForkMasked(async _ =>
        {
            var first = await EndingOf(targetWaits ? async () => await throwerEnded.ReadAsync() : Checkpoint);

            // The target stays, since its end would also let the thrower return.
            await Masking.UninterruptibleMaskAsync(_ => throwerEnded.ReadAsync());
            return (first, await EndingOf(Checkpoint));
        });
        var thrower = ForkMasked(_ => EndingOf(() => target.ThrowToAsync(new AException())));

        await thrower.KillAsync();

        var ending = await thrower.JoinAsync();
        await throwerEnded.PutAsync(true);
        Assert.Equal((ending == "returned" ? "A" : "returned", "returned"), await target.JoinAsync());
        return ending;
    });

    [Fact]
    public void TwoThrows_Racing_AreEachRaisedOnce() => Explore(["A B", "B A"], async _ =>
    {
        var target = ForkMasked(async _ => $"{await EndingOf(Forever)} {await EndingOf(Forever)}");

        await Together.RunAsync(() => target.ThrowToAsync(new AException()), () => target.ThrowToAsync(new BException()));

        return await target.JoinAsync();
    });

    [Fact]
    public void ThrowTo_RacingTheTargetsEnd_Returns() => Explore(["returned", "A"], async _ =>
    {
        var target = Fiber.Fork(() => Task.CompletedTask);

        await target.ThrowToAsync(new AException());

        return await EndingOf(target.JoinAsync);
    });
}
