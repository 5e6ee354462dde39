using System.Net;
using Stm;

namespace Reservations;

internal static class Server
{
    private const int MaxBodyBytes = 64 * 1024;

    /// <summary>Builds a server that listens on <paramref name="endpoint"/> alone: no setting or environment variable can add another.</summary>
    public static WebApplication Build(IPEndPoint endpoint, int seats, Journal? journal, TimeProvider time, Action<ILoggingBuilder> logging)
    {
        // For /dump. Only waits that begin while it is on are listed.
        Tracking.IsEnabled = true;
        var office = new BoxOffice(seats, time, journal?.Outbox, journal?.Saved);

        var builder = WebApplication.CreateEmptyBuilder(new());
        builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel =>
        {
            kestrel.Listen(endpoint);
            kestrel.Limits.MaxRequestBodySize = MaxBodyBytes;
        });
        builder.Services.AddRoutingCore().AddLogging(logging);
        if (journal is not null)
        {
            // The host stops it after the server, so the requests in flight still have their writer.
            builder.Services.AddSingleton<IHostedService>(journal);
        }

        var app = builder.Build();
        app.UseStatusCodePages(context => Endpoints.ExplainStatusAsync(context.HttpContext));
        new Endpoints(office, time).MapOn(app);

        // The server then waits for the requests in flight. Unless it is closed first, the box office would keep some for minutes.
        app.Lifetime.ApplicationStopping.Register(office.Close);
        return app;
    }
}
