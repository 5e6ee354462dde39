using Stm.Exceptions;

namespace Stm.Coyote.Tests;

/// <summary>The examples of docs/coyote.md.</summary>
public sealed class TicketOfficeTests
{
    [Fact]
    public void Sell_TwoBuyersForOneSeat_SellsItOnce() => Explorer.Run(
        () => TwoBuyers(office => office.Sell()),
        new() { Schedules = 200 });

    private static async Task TwoBuyers(Action<TicketOffice> buy)
    {
        var office = new TicketOffice(seats: 1);

        var first = Task.Run(() => buy(office));
        var second = Task.Run(() => buy(office));
        await first;
        await second;

        Assert.Equal(0, office.Seats);
    }

    [Fact]
    public void SellInTwoSteps_TwoBuyersForOneSeat_Oversells()
    {
        var scenario = () => TwoBuyers(office => office.SellInTwoSteps());

        var failure = Assert.Throws<ScheduleFailedException>(() => Explorer.Run(scenario));
        var again = Assert.Throws<ScheduleFailedException>(() => Explorer.Replay(scenario, failure.Trace));

        Assert.Contains("Actual:   -1", again.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void Take_RacingItsTimeout_LosesNoSeat() => Explorer.Run(
        async schedule =>
        {
            var seats = new TVar<int>(0);
            var refund = Task.Run(() => Atomic.Run(tx => seats.Write(tx, 1)));
            try
            {
                await Fiber.TimeoutAsync(TimeSpan.FromMinutes(5), () => Atomic.RunAsync(TakeSeat), schedule.Time);
                Assert.Equal(0, seats.Value);
            }
            catch (TimeoutException)
            {
                await refund;
                Assert.Equal(1, seats.Value);
            }

            await refund;

            void TakeSeat(Tx tx) => tx.Check(seats.Modify(tx, free => free - 1) > 0);
        },
        new() { Schedules = 100 });
}
