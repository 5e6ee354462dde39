using System.Net;

namespace Reservations;

internal static class Server
{
    private const int MaxBodyBytes = 64 * 1024;

    /// <summary>Builds a server that listens on <paramref name="endpoint"/> alone: no setting or environment variable can add another.</summary>
    public static WebApplication Build(IPEndPoint endpoint, int seats, TimeProvider time, Action<ILoggingBuilder> logging)
    {
        var builder = WebApplication.CreateEmptyBuilder(new());
        builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel =>
        {
            kestrel.Listen(endpoint);
            kestrel.Limits.MaxRequestBodySize = MaxBodyBytes;
        });
        builder.Services.AddRoutingCore().AddLogging(logging);

        var app = builder.Build();
        var office = new BoxOffice(seats, time);
        new Endpoints(office, time).MapOn(app);

        // The server then waits for the requests in flight. Unless it is closed first, the box office would keep some for minutes.
        app.Lifetime.ApplicationStopping.Register(office.Close);
        return app;
    }
}
