using System.Buffers;
using System.Diagnostics;
using System.Text.Json;
using System.Threading.Channels;
using Stm;

namespace Reservations;

/// <summary>The box office over HTTP.</summary>
internal sealed class Endpoints(BoxOffice office, TimeProvider time)
{
    /// <summary>Reports take turns, so a reader that has stalled must not keep its turn for ever.</summary>
    public static readonly TimeSpan ReportLimit = TimeSpan.FromSeconds(20);

    private const int SeatsInChunk = 256;

    /// <summary>Gives a problem document to the errors that routing answers by itself.</summary>
    public static Task ExplainStatusAsync(HttpContext context) => Problem(
        context.Response.StatusCode,
        context.Response.StatusCode == StatusCodes.Status405MethodNotAllowed
            ? $"This path takes {context.Response.Headers.Allow}, not {context.Request.Method}."
            : "There is nothing at this path. The paths are /reservations/{id}, /report and /dump.").ExecuteAsync(context);

    public void MapOn(IEndpointRouteBuilder routes)
    {
        var all = routes.MapGroup("").AddEndpointFilter(ExplainFailureAsync);
        var reservation = all.MapGroup("/reservations/{id}");
        reservation.MapPut("", ReserveAsync);
        reservation.MapGet("", FindAsync);
        reservation.MapDelete("", CancelAsync);
        all.MapGet("/report", ReportAsync);
        all.MapGet("/dump", () => Tracking.Dump().ToString());
    }

    private static async ValueTask<object?> ExplainFailureAsync(EndpointFilterInvocationContext context, EndpointFilterDelegate next)
    {
        try
        {
            return await next(context);
        }
        catch (BadHttpRequestException error)
        {
            return Problem(error.StatusCode, error.Message);
        }
        catch (ChannelClosedException)
        {
            return Problem(
                StatusCodes.Status503ServiceUnavailable, "The service cannot write to its disk, and is stopping. Repeat the request when it is back.");
        }
    }

    private static IResult Problem(int status, string detail) => Results.Problem(detail, statusCode: status);

    private static void WriteLine<T>(HttpResponse response, T line)
    {
        response.BodyWriter.Write(JsonSerializer.SerializeToUtf8Bytes(line, JsonSerializerOptions.Web));
        response.BodyWriter.Write("\n"u8);
    }

    private async Task<IResult> ReserveAsync(string id, Stream body, CancellationToken hungUp)
    {
        var order = await OrderReader.ReadAsync(id, body, office.Capacity, hungUp);
        return await office.ReserveAsync(order, hungUp) switch
        {
            Answer.Booked(var reservation) => Results.Created($"/reservations/{id}", reservation),
            Answer.AlreadyBooked(var reservation) => Results.Ok(reservation),
            Answer.Unavailable([], var free) => Problem(StatusCodes.Status409Conflict, $"Too few seats are free: {free} of the {order.Count} wanted."),
            Answer.Unavailable(var taken, _) => Problem(StatusCodes.Status409Conflict, $"These seats are taken: {string.Join(", ", taken)}."),
            Answer.IdInUse => Problem(StatusCodes.Status422UnprocessableEntity, $"'{id}' is the id of a different order. Use a new id."),
            Answer.Cancelled => Problem(StatusCodes.Status410Gone, $"'{id}' was cancelled. Use a new id."),
            Answer.Closed => Problem(StatusCodes.Status503ServiceUnavailable, "The service is shutting down. Nothing was booked."),
            _ => throw new UnreachableException(),
        };
    }

    private async Task<IResult> FindAsync(string id) => await office.FindAsync(OrderReader.CheckId(id)) is { } reservation
        ? Results.Ok(reservation)
        : Problem(StatusCodes.Status404NotFound, $"'{id}' holds no seats.");

    private async Task<IResult> CancelAsync(string id)
    {
        await office.CancelAsync(OrderReader.CheckId(id));
        return Results.NoContent();
    }

    private Task ReportAsync(HttpResponse response, CancellationToken hungUp) => office.ReportAsync(
        async (sold, holders) =>
        {
            using var limit = new CancellationTokenSource(ReportLimit, time);
            using var cutOff = limit.Token.Register(response.HttpContext.Abort);

            response.ContentType = "application/x-ndjson";
            WriteLine(response, new { Seats = office.Capacity, Sold = sold });
            foreach (var chunk in holders.Index().Chunk(SeatsInChunk))
            {
                foreach (var (index, holder) in chunk)
                {
                    WriteLine(response, new { Seat = index + 1, holder?.Id, holder?.Customer });
                }

                await response.BodyWriter.FlushAsync(hungUp);
            }
        },
        hungUp);
}
