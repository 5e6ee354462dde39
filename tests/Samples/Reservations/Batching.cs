using System.Diagnostics;

namespace Reservations.Tests;

/// <summary>Measures what writing in batches gains: <c>dotnet run -c Release --project tests/Samples</c>. The file goes in the folder for temporary files.</summary>
internal static class Batching
{
    private const int Clients = 32;
    private const int Seats = 100_000;
    private const int Rounds = 5;

    private static readonly TimeSpan Span = TimeSpan.FromSeconds(0.5);

    public static async Task Main()
    {
        // The first round only warms the code up.
        await BatchedAsync(0);
        foreach (var extraMilliseconds in new[] { 0, 2 })
        {
            var rounds = new List<(double Single, double Batched)>();
            for (var round = 0; round < Rounds; round++)
            {
                rounds.Add((await OneByOneAsync(extraMilliseconds), await BatchedAsync(extraMilliseconds)));
            }

            var ratios = rounds.Select(round => round.Batched / round.Single).Order().ToArray();
            Console.WriteLine(
                $"{extraMilliseconds} ms added to each sync: {Median(rounds.Select(round => round.Single)):F0} bookings a second one by one, "
                + $"{Median(rounds.Select(round => round.Batched)):F0} in batches; {Median(ratios):F1} times as fast ({ratios[0]:F1} to {ratios[^1]:F1})");
        }
    }

    private static double Median(IEnumerable<double> values) => values.Order().ElementAt(Rounds / 2);

    // With no box office and no lock, this is the most that any design with one commit for each booking could do.
    private static Task<double> OneByOneAsync(int extraMilliseconds) => WithFileAsync(extraMilliseconds, write => RateAsync(clients: 1, seat =>
    {
        write([new Change.Booking(new($"{seat}", "customer", [seat]))]);
        return Task.CompletedTask;
    }));

    private static Task<double> BatchedAsync(int extraMilliseconds) => WithFileAsync(extraMilliseconds, async write =>
    {
        using var journal = new Journal(write, []);
        var office = new BoxOffice(Seats, TimeProvider.System, journal.Outbox);
        await journal.StartAsync(default);
        var rate = await RateAsync(Clients, async seat =>
            Assert.IsType<Answer.Booked>(await office.ReserveAsync(new($"{seat}", "customer", 1, [seat], TimeSpan.Zero), default)));
        await journal.StopAsync(default);
        return rate;
    });

    private static async Task<double> WithFileAsync(int extraMilliseconds, Func<Action<IReadOnlyList<Change>>, Task<double>> measure)
    {
        using var scratch = new Scratch();
        using var file = HallFile.Open(scratch.Data, Seats);
        return await measure(batch =>
        {
            file.Write(batch);
            if (extraMilliseconds > 0)
            {
                Thread.Sleep(extraMilliseconds);
            }
        });
    }

    /// <summary>Each client books a new seat as soon as its last is confirmed.</summary>
    private static async Task<double> RateAsync(int clients, Func<int, Task> book)
    {
        GC.Collect();
        var (clock, sold) = (Stopwatch.StartNew(), 0);
        await Task.WhenAll(Enumerable.Range(0, clients).Select(_ => Task.Run(async () =>
        {
            while (clock.Elapsed < Span && Volatile.Read(ref sold) <= Seats - clients)
            {
                await book(Interlocked.Increment(ref sold));
            }
        })));
        return sold / clock.Elapsed.TotalSeconds;
    }
}
