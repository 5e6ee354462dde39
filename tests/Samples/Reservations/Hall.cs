using System.Collections.Concurrent;
using System.Net;
using System.Net.Http.Json;
using System.Text;
using System.Text.Json;
using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.Logging;

namespace Reservations.Tests;

internal sealed record Reply(HttpStatusCode Status, string? Detail, string? Customer, int[]? Seats);

internal sealed record SeatLine(int Seat, string? Id, string? Customer);

internal sealed record Report(int Seats, int Sold, SeatLine[] Lines);

/// <summary>The real server on a free loopback port, with a clock that the test moves, and a client for it.</summary>
internal sealed class Hall : IAsyncDisposable, ILoggerProvider, ILogger
{
    private readonly ConcurrentQueue<string> _warnings = [];
    private readonly WebApplication _app;

    private Hall(int seats) => _app = Server.Build(new(IPAddress.Loopback, 0), seats, Time, logging => logging.AddProvider(this));

    public WatchedTime Time { get; } = new();

    public HttpClient Client { get; } = new(new SocketsHttpHandler { UseProxy = false, MaxResponseDrainSize = 0 }) { Timeout = Patience.Limit };

    public static async Task<Hall> OpenAsync(int seats)
    {
        var hall = new Hall(seats);
        await hall._app.StartAsync().Bounded();
        hall.Client.BaseAddress = new Uri(Assert.Single(hall._app.Urls));
        return hall;
    }

    public static async Task<Report> ReadReportAsync(HttpResponseMessage response)
    {
        var lines = (await response.EnsureSuccessStatusCode().Content.ReadAsStringAsync().Bounded()).Split('\n')[..^1];
        return Parse<Report>(lines[0]) with { Lines = [.. lines[1..].Select(Parse<SeatLine>)] };

        static T Parse<T>(string line) => JsonSerializer.Deserialize<T>(line, JsonSerializerOptions.Web)!;
    }

    public Task<Reply> ReserveAsync(string id, object order, CancellationToken hangUp = default) =>
        PutAsync(id, JsonSerializer.Serialize(order), hangUp);

    public Task<Reply> PutAsync(string id, string body, CancellationToken hangUp = default) =>
        ReplyAsync(Client.PutAsync($"/reservations/{id}", new StringContent(body, Encoding.UTF8, "application/json"), hangUp));

    public Task<Reply> FindAsync(string id) => ReplyAsync(Client.GetAsync($"/reservations/{id}"));

    public async Task CancelAsync(string id)
    {
        using var response = await Client.DeleteAsync($"/reservations/{id}");
        Assert.Equal(HttpStatusCode.NoContent, response.StatusCode);
    }

    public async Task<Report> ReportAsync()
    {
        using var response = await Client.GetAsync("/report");
        return await ReadReportAsync(response);
    }

    /// <summary>The id that holds each seat, with a dash for a free one.</summary>
    public async Task<string> HoldersAsync() => string.Join(' ', (await ReportAsync()).Lines.Select(line => line.Id ?? "-"));

    public Task StopAsync() => _app.StopAsync().Bounded();

    /// <summary>Also fails the test if the server logged a warning or an error.</summary>
    public async ValueTask DisposeAsync()
    {
        Client.Dispose();
        await StopAsync();
        await _app.DisposeAsync();
        Assert.Empty(_warnings);
    }

    void IDisposable.Dispose()
    {
    }

    ILogger ILoggerProvider.CreateLogger(string categoryName) => this;

    IDisposable? ILogger.BeginScope<TState>(TState state) => null;

    bool ILogger.IsEnabled(LogLevel logLevel) => logLevel >= LogLevel.Warning;

    void ILogger.Log<TState>(LogLevel logLevel, EventId eventId, TState state, Exception? exception, Func<TState, Exception?, string> formatter)
    {
        // Kestrel's heartbeat complains of a busy machine, which is no fault of the server.
        if (logLevel >= LogLevel.Warning && eventId.Name != "HeartbeatSlow")
        {
            _warnings.Enqueue($"{formatter(state, exception)} {exception}");
        }
    }

    private static async Task<Reply> ReplyAsync(Task<HttpResponseMessage> request)
    {
        using var response = await request;
        return (await response.Content.ReadFromJsonAsync<Reply>())! with { Status = response.StatusCode };
    }
}
