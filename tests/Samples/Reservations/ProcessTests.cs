using System.Collections.Concurrent;
using System.Net;

namespace Reservations.Tests;

/// <summary>What the real process leaves in its file.</summary>
public sealed class ProcessTests : IDisposable
{
    private const int Seats = 3_000;
    private const int Party = 3;
    private const int Clients = 8;

    private readonly Scratch _scratch = new();

    // What the clients were told: an id's seats, or none once it is cancelled. An id is absent while its answer is unknown.
    private readonly ConcurrentDictionary<string, int[]> _confirmed = [];

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public async Task Kill_UnderLoad_LosesNothingConfirmedAndLeavesNoHalves()
    {
        for (var run = 1; run <= 2; run++)
        {
            using var server = await StartAsync();
            var enough = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
            var clients = Task.WhenAll(Enumerable.Range(0, Clients).Select(client => Task.Run(async () =>
            {
                for (var order = 0; await TryShopAsync(server, $"{run}-{client}-{order}", cancels: order % 2 == 0); order++)
                {
                    if (_confirmed.Count >= 100 * run)
                    {
                        enough.TrySetResult();
                    }
                }
            })));

            await await Task.WhenAny(enough.Task, clients).Bounded();
            server.Kill();
            await clients.Bounded();
        }

        Assert.InRange(_confirmed.Count, 200 - Clients, int.MaxValue);
        await AssertConfirmedAreKeptAsync();
    }

    [UnixFact]
    public async Task Disk_Full_Gives503AndACleanStopAndKeepsWhatWasConfirmed()
    {
        using var server = await StartAsync(fileBlocks: 200);
        Reply reply;
        while ((reply = await ReserveAsync(server, $"id{_confirmed.Count}")).Status == HttpStatusCode.Created)
        {
            _confirmed[$"id{_confirmed.Count}"] = reply.Seats!;
        }

        Assert.Equal(HttpStatusCode.ServiceUnavailable, reply.Status);
        Assert.Contains("cannot write to its disk", reply.Detail);
        var (exitCode, errors) = await server.EndAsync();
        Assert.Equal(1, exitCode);
        Assert.StartsWith($"Cannot write '{_scratch.Data}'", Assert.Single(errors.Split('\n')));
        Assert.NotEmpty(_confirmed);
        await AssertConfirmedAreKeptAsync();
    }

    [Fact]
    public async Task File_InUseOrLeftByAKill_IsRefusedUntouchedWhereItMustBe()
    {
        using var owner = await StartAsync();
        _confirmed["a"] = (await ReserveAsync(owner, "a")).Seats!;

        Assert.Contains("is in use by another process", Assert.Throws<HallFileException>(() => HallFile.Open(_scratch.Data, Seats)).Message);
        _confirmed["b"] = (await ReserveAsync(owner, "b")).Seats!;
        owner.Kill();

        var before = _scratch.Contents();
        Assert.Contains($"--seats {Seats}", Assert.Throws<HallFileException>(() => HallFile.Open(_scratch.Data, Seats + 1)).Message);
        Assert.Equal(before, _scratch.Contents());
        await AssertConfirmedAreKeptAsync();
    }

    private static Task<Reply> ReserveAsync(HallClient server, string id) => server.ReserveAsync(id, new { customer = $"for {id}", count = Party });

    private async Task<ServerProcess> StartAsync(int? fileBlocks = null)
    {
        var server = new ServerProcess(_scratch.Data, Seats, fileBlocks);
        try
        {
            await server.UntilListeningAsync();
            return server;
        }
        catch (Exception)
        {
            server.Dispose();
            throw;
        }
    }

    /// <summary>Returns false once the server is gone.</summary>
    private async Task<bool> TryShopAsync(HallClient server, string id, bool cancels)
    {
        try
        {
            var reply = await ReserveAsync(server, id);
            Assert.Equal(HttpStatusCode.Created, reply.Status);
            if (cancels)
            {
                await server.CancelAsync(id);
            }

            _confirmed[id] = cancels ? [] : reply.Seats!;
            return true;
        }
        catch (Exception error) when (error is HttpRequestException or IOException or System.Net.Sockets.SocketException)
        {
            return false;
        }
    }

    private async Task AssertConfirmedAreKeptAsync()
    {
        using var file = HallFile.Open(_scratch.Data, Seats);
        await using var hall = await Hall.OpenAsync(Seats, new Journal(file.Write, file.Read()));
        var held = (await hall.ReportAsync()).Lines.Where(line => line.Id is not null).ToLookup(line => line.Id!);

        Assert.All(held, seats => Assert.Equal(Enumerable.Repeat($"for {seats.Key}", Party), seats.Select(seat => seat.Customer)));
        foreach (var (id, seats) in _confirmed)
        {
            Assert.Equal(seats, held[id].Select(line => line.Seat));
            Assert.Equal(seats.Length == 0 ? HttpStatusCode.Gone : HttpStatusCode.OK, (await ReserveAsync(hall, id)).Status);
        }
    }

    private sealed class UnixFactAttribute : FactAttribute
    {
        public UnixFactAttribute() => Skip = OperatingSystem.IsWindows() ? "Windows has no limit on the size of a process's files." : null;
    }
}
