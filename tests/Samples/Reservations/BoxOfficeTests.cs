using System.Threading.Channels;
using Microsoft.Extensions.Time.Testing;
using Stm;

namespace Reservations.Tests;

/// <summary>The box office with no server, where a call has gone as far as it can by the time it returns its task.</summary>
public sealed class BoxOfficeTests
{
    private readonly FakeTimeProvider _time = new();

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task Answers_OfEveryKind_WaitForTheDiskAndShareItsFate(bool diskWorks)
    {
        var journal = new TOutbox<Change>(10);
        var office = new BoxOffice(2, _time, journal);
        var reported = -1;
        Task[] answers =
        [
            ReserveAsync(office, "a", 1),
            ReserveAsync(office, "a", 1),
            ReserveAsync(office, "a", 2),
            ReserveAsync(office, "too late", 1),
            office.FindAsync("a"),
            office.ReportAsync((sold, _) => Task.FromResult(reported = sold), default),
            office.CancelAsync("a").AsTask(),
            office.CancelAsync("a").AsTask(),
            office.FindAsync("a"),
        ];
        Assert.DoesNotContain(answers, answer => answer.IsCompleted);
        Assert.Equal(-1, reported);

        Atomic.Run(journal.Complete);
        var writer = journal.RunAsync((_, _) => diskWorks ? Task.CompletedTask : throw new IOException());

        foreach (var answer in answers)
        {
            Assert.Equal(diskWorks ? null : typeof(ChannelClosedException), (await Record.ExceptionAsync(() => answer.Bounded()))?.GetType());
        }

        Assert.Equal(diskWorks ? 1 : -1, reported);
        Assert.Equal(diskWorks, await Record.ExceptionAsync(() => writer.Bounded()) is null);
    }

    [Fact]
    public async Task Reserve_WhileTheJournalIsFull_WaitsForRoomAndIsNotRefused()
    {
        var journal = new TOutbox<Change>(1);
        var office = new BoxOffice(2, _time, journal);
        var answers = Task.WhenAll(ReserveAsync(office, "a", 1), ReserveAsync(office, "b", 2));

        var writer = journal.RunAsync((_, _) => Task.CompletedTask);

        Assert.All(await answers.Bounded(), answer => Assert.IsType<Answer.Booked>(answer));
        Atomic.Run(journal.Complete);
        await writer.Bounded();
    }

    [Fact]
    public async Task Orders_WaitingForOneSeat_AreServedOldestFirst()
    {
        const int Orders = 30;
        var office = new BoxOffice(1, _time);
        var waiting = Enumerable.Range(0, Orders).Select(id => ReserveAsync(office, $"{id}", 1, waitSeconds: 60)).ToList();

        for (var id = 0; id < Orders; id++)
        {
            var served = await Task.WhenAny(waiting).Bounded();
            Assert.Equal($"{id}", Assert.IsType<Answer.Booked>(await served).Reservation.Id);
            waiting.Remove(served);
            await office.CancelAsync($"{id}");
        }
    }

    [Fact]
    public async Task Seat_FreedWhileAnOrderWaits_IsNotTakenByANewcomer()
    {
        var office = new BoxOffice(1, _time);
        await ReserveAsync(office, "holder", 1);
        var waiting = ReserveAsync(office, "waiting", 1, waitSeconds: 60);

        await office.CancelAsync("holder");

        Assert.IsType<Answer.Unavailable>(await ReserveAsync(office, "newcomer", 1));
        Assert.IsType<Answer.Booked>(await waiting.Bounded());
    }

    [Fact]
    public async Task Cancellation_ThatServesMoreOrdersThanTheJournalHolds_ServesThemAll()
    {
        var journal = new TOutbox<Change>(2);
        var office = new BoxOffice(3, _time, journal, [new Change.Booking(new("all", "x", [1, 2, 3]))]);
        var answers = Task.WhenAll(Enumerable.Range(1, 3).Select(seat => ReserveAsync(office, $"{seat}", seat, waitSeconds: 60)));
        var writer = journal.RunAsync((_, _) => Task.CompletedTask);

        await office.CancelAsync("all").AsTask().Bounded();

        Assert.All(await answers.Bounded(), answer => Assert.IsType<Answer.Booked>(answer));
        Atomic.Run(journal.Complete);
        await writer.Bounded();
    }

    private static Task<Answer> ReserveAsync(BoxOffice office, string id, int seat, int waitSeconds = 0) =>
        office.ReserveAsync(new(id, "x", 1, [seat], TimeSpan.FromSeconds(waitSeconds)), default);
}
