using System.Collections.Concurrent;
using System.Net;
using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.Logging;

namespace Reservations.Tests;

/// <summary>The real server on a free loopback port, with a clock that the test moves, and a client for it.</summary>
internal sealed class Hall : HallClient, IAsyncDisposable, ILoggerProvider, ILogger
{
    private readonly ConcurrentQueue<string> _warnings = [];
    private readonly WebApplication _app;

    private Hall(int seats, Journal? journal) => _app = Server.Build(new(IPAddress.Loopback, 0), seats, journal, Time, logging => logging.AddProvider(this));

    public WatchedTime Time { get; } = new();

    public static async Task<Hall> OpenAsync(int seats, Journal? journal = null)
    {
        var hall = new Hall(seats, journal);
        await hall._app.StartAsync().Bounded();
        hall.Client.BaseAddress = new Uri(Assert.Single(hall._app.Urls));
        return hall;
    }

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
}
