using System.Text.RegularExpressions;
using Stm.Exceptions;

namespace Stm.Coyote.Tests;

/// <summary>The examples of docs/coyote.md.</summary>
public sealed partial class TicketOfficeTests
{
    [Fact]
    public void Sell_TwoBuyersForOneSeat_SellsItOnce()
    {
        var report = Explorer.Run(
            () => TwoBuyers(office => office.Sell()),
            new() { Strategy = ExplorationStrategy.Exhaustive });

        Assert.True(report.IsComplete);
    }

    private static async Task TwoBuyers(Action<TicketOffice> buy)
    {
        var office = new TicketOffice(seats: 1);

        await Task.WhenAll(Task.Run(() => buy(office)), Task.Run(() => buy(office)));

        Assert.Equal(0, office.Seats);
    }

    [Fact]
    public void SellInTwoSteps_TwoBuyersForOneSeat_FailsAsTheManualShows() => AssertManualShows(() => TwoBuyers(office => office.SellInTwoSteps()));

    [Fact]
    public void Buyer_AfterARefundThatNeverComes_DeadlocksAsTheManualShows() => AssertManualShows(async () =>
    {
        var seats = new TVar<int>(0) { Name = "seats" };
        var refunds = new TQueue<int> { Name = "refunds" };
        var buyer = Task.Run(() => Atomic.Run(tx => tx.Check(seats.Read(tx) > 0)));
        var clerk = Task.Run(() => Atomic.Run(tx => seats.Write(tx, refunds.Dequeue(tx))));
        await Task.WhenAll(buyer, clerk);
    });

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

    // Which schedule a sample finds first depends on the insides of the engine, and the trace holds that number.
    [GeneratedRegex("(?<=^Schedule )[0-9]+|(?<=scenario, \")[^\"]+", RegexOptions.Multiline)]
    private static partial Regex Incidental { get; }

    private static void AssertManualShows(Func<Task> scenario)
    {
        var failure = Scenarios.Fails(scenario);
        var again = Assert.Throws<ScheduleFailedException>(() => Explorer.Replay(scenario, failure.Trace));
        var manual = File.ReadAllText(Path.Combine(AppContext.BaseDirectory, "coyote.md"));

        Assert.Equal(failure.Message, again.Message);
        Assert.True(Plain(manual).Contains($"```\n{Plain(failure.Message)}\n```", StringComparison.Ordinal), $"The manual does not show:\n{failure.Message}");

        static string Plain(string text) => Incidental.Replace(text.ReplaceLineEndings("\n"), "");
    }
}
