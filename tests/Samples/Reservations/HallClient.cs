using System.Net;
using System.Net.Http.Json;
using System.Text;
using System.Text.Json;

namespace Reservations.Tests;

internal sealed record Reply(HttpStatusCode Status, string? Detail, string? Customer, int[]? Seats);

internal sealed record SeatLine(int Seat, string? Id, string? Customer);

internal sealed record Report(int Seats, int Sold, SeatLine[] Lines);

/// <summary>The requests that a test makes of a server that it has started.</summary>
internal abstract class HallClient
{
    public HttpClient Client { get; } = new(new SocketsHttpHandler { UseProxy = false, MaxResponseDrainSize = 0 }) { Timeout = Patience.Limit };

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

    public static async Task<Reply> ReplyAsync(Task<HttpResponseMessage> request)
    {
        using var response = await request;
        return (await response.Content.ReadFromJsonAsync<Reply>())! with { Status = response.StatusCode };
    }
}
