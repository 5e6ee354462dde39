using System.Collections.Concurrent;
using System.Net;

namespace Reservations.Tests;

public sealed class LoadTests
{
    private const int Seats = 12;
    private const int Clients = 12;
    private const int OrdersEach = 40;

    // Who holds each seat, by the clients' own account: from the answer until just before they cancel.
    private readonly ConcurrentDictionary<int, string> _held = [];
    private int _booked;
    private int _hungUp;

    [Fact]
    public async Task Load_SomeClientsHangUp_NoSeatIsSoldTwiceOrLost()
    {
        await using var hall = await Hall.OpenAsync(Seats);
        await hall.ReserveAsync("owner", new { customer = "owner", seats = new[] { Seats } });
        _held[Seats] = "owner";

        var clients = Task.WhenAll(Enumerable.Range(0, Clients).Select(client => Task.Run(() => ShopAsync(hall, client)))).Bounded();
        await Task.WhenAll(clients, AuditAsync(hall, clients));

        Assert.InRange(_booked, Clients, Clients * OrdersEach);
        Assert.InRange(_hungUp, Clients, Clients * OrdersEach);
        await hall.Time.UntilTimersAsync(0);
        Assert.Equal("- - - - - - - - - - - owner", await hall.HoldersAsync());
        Assert.Equal(Enumerable.Range(1, Seats - 1), (await hall.ReserveAsync("rest", new { customer = "rest", count = Seats - 1 })).Seats!);
    }

    // Each order's customer says how many seats it is for, so a report can show one that was booked in part.
    private static async Task AuditAsync(Hall hall, Task clients)
    {
        do
        {
            var report = await hall.ReportAsync();
            Assert.Equal(report.Sold, report.Lines.Count(line => line.Id is not null));
            Assert.All(
                report.Lines.Where(line => line.Id is not (null or "owner")).GroupBy(line => line.Id),
                seats => Assert.Equal($"party of {seats.Count()}", seats.First().Customer));
        }
        while (!clients.IsCompleted);
    }

    private async Task ShopAsync(Hall hall, int client)
    {
        var random = new Random(client);
        for (var round = 0; round < OrdersEach; round++)
        {
            var (id, count) = ($"{client}-{round}", random.Next(1, 5));

            // The first order wants the owner's seat, so that it is certain to be unanswered when its client hangs up.
            var seats = round == 0 ? [.. Enumerable.Range(Seats - count + 1, count)]
                : random.Next(2) == 0 ? Enumerable.Range(random.Next(1, Seats - count + 1), count).ToArray()
                : null;
            var order = new { customer = $"party of {count}", seats, count = seats is null ? count : (int?)null, waitSeconds = 60 };

            using var hangUp = new CancellationTokenSource();
            var request = hall.ReserveAsync(id, order, hangUp.Token);
            if (round % 4 == 0)
            {
                // A round trip later, the order may be on its way, waiting, booked or answered.
                await hall.FindAsync(id);
                await hangUp.CancelAsync();
            }

            try
            {
                await HoldAsync(hall, id, count, await request);
            }
            catch (OperationCanceledException) when (hangUp.IsCancellationRequested)
            {
                Interlocked.Increment(ref _hungUp);
            }

            await hall.CancelAsync(id);
        }
    }

    private async Task HoldAsync(Hall hall, string id, int count, Reply reply)
    {
        Assert.Equal((HttpStatusCode.Created, count), (reply.Status, reply.Seats?.Length));
        Assert.All(reply.Seats!, seat => Assert.Equal(id, _held.GetOrAdd(seat, id)));
        Assert.Equal(reply.Seats, (await hall.FindAsync(id)).Seats);
        Assert.All(reply.Seats!, seat => Assert.True(_held.TryRemove(seat, out _)));
        Interlocked.Increment(ref _booked);
    }
}
