using Reservations;
using static Stm.Coyote.Tests.Scenarios;

namespace Stm.Coyote.Tests;

/// <summary>The booking logic of samples/Reservations, in every order.</summary>
public sealed class BoxOfficeTests
{
    private static readonly TimeSpan s_patient = TimeSpan.FromMinutes(1);

    [Fact]
    public void Orders_ForOverlappingSeats_SellNoSeatTwice() => AssertEveryOrder(
        3,
        ["Booked Unavailable Booked: a a c", "Unavailable Booked Booked: c b b"],
        office => [Reserve(office, "a", [1, 2]), Reserve(office, "b", [2, 3]), Reserve(office, "c", [])]);

    [Fact]
    public void Order_SentTwiceAndCancelled_NeverKeepsItsSeat() => AssertEveryOrder(
        2,
        ["AlreadyBooked Booked done: - -", "Booked AlreadyBooked done: - -", "Booked Cancelled done: - -", "Cancelled Booked done: - -", "Cancelled Cancelled done: - -"],
        office => [Reserve(office, "a", []), Reserve(office, "a", []), Cancel(office, "a")]);

    [Fact]
    public void WaitingOrder_RacingACancellationAndItsDeadline_GetsTheSeatOrNothing() => AssertEveryOrder(
        1,
        ["Booked Booked done: b", "Booked Unavailable done: -"],
        office => [NameOf(office.ReserveAsync(OrderOf("a", [1], TimeSpan.Zero), default)), Reserve(office, "b", [1], s_patient), Cancel(office, "a")]);

    [Fact]
    public void WaitingOrder_HangingUpAsItIsServed_KeepsTheSeatOnlyIfItIsToldSo() => AssertEveryOrder(
        1,
        ["Booked Booked done done: b", "Booked gone done done: -"],
        office =>
        {
            var hangUp = new CancellationTokenSource();
            return [NameOf(office.ReserveAsync(OrderOf("a", [1], TimeSpan.Zero), default)), WaitAsync(), Cancel(office, "a"), Task.Run(HangUp)];

            async Task<string> WaitAsync()
            {
                try
                {
                    return await NameOf(office.ReserveAsync(OrderOf("b", [1], Timeout.InfiniteTimeSpan), hangUp.Token));
                }
                catch (OperationCanceledException)
                {
                    return "gone";
                }
            }

            string HangUp()
            {
                hangUp.Cancel();
                return "done";
            }
        });

    [Fact]
    public void WaitingOrder_RacingClosingTime_IsNeverLeftWaiting() => AssertEveryOrder(
        1,
        ["Booked Closed done: a", "Closed Booked done: b", "Closed Closed done: -"],
        office => [Reserve(office, "a", [1], Timeout.InfiniteTimeSpan), Reserve(office, "b", [], Timeout.InfiniteTimeSpan), Task.Run(() => Close(office))]);

    [Fact]
    public void Report_RacingABookingAndItsCancellation_ShowsAllOfItOrNone() => AssertEveryOrder(
        2,
        ["- - done: - -", "a a done: - -"],
        office => [Task.Run(() => Holders(office)), Task.Run(async () => await Reserve(office, "a", [1, 2]) is "Booked" ? await Cancel(office, "a") : "refused")]);

    private static void AssertEveryOrder(int seats, string[] expected, Func<BoxOffice, Task<string>[]> start)
    {
        var (endings, report) = Endings(
            async schedule =>
            {
                var office = new BoxOffice(seats, schedule.Time);
                return $"{string.Join(' ', await Task.WhenAll(start(office)))}: {await Holders(office)}";
            },
            EveryOrder);

        Assert.Equal(expected, endings);
        Assert.True(report.IsComplete);
    }

    private static Order OrderOf(string id, int[] seats, TimeSpan wait) => new(id, "Ada", Math.Max(1, seats.Length), [.. seats], wait);

    private static Task<string> Reserve(BoxOffice office, string id, int[] seats, TimeSpan wait = default) =>
        Task.Run(() => NameOf(office.ReserveAsync(OrderOf(id, seats, wait), default)));

    private static async Task<string> NameOf(Task<Answer> answer) => (await answer).GetType().Name;

    private static Task<string> Cancel(BoxOffice office, string id) => Task.Run(async () =>
    {
        await office.CancelAsync(id);
        return "done";
    });

    private static string Close(BoxOffice office)
    {
        office.Close();
        return "done";
    }

    private static async Task<string> Holders(BoxOffice office)
    {
        string?[] ids = [];
        await office.ReportAsync(
            (sold, seats) => Done(() =>
            {
                ids = [.. seats.Select(holder => holder?.Id)];
                Assert.Equal(sold, ids.Count(id => id is not null));
            }),
            default);
        return string.Join(' ', ids.Select(id => id ?? "-"));
    }
}
