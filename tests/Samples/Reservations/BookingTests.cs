using System.Net;
using System.Text;
using Stm;

namespace Reservations.Tests;

public sealed class BookingTests : IAsyncLifetime
{
    private Hall _hall = null!;

    public async Task InitializeAsync()
    {
        _hall = await Hall.OpenAsync(seats: 4);
        Assert.Equal(HttpStatusCode.Created, (await _hall.PutAsync("a", """{"customer": "first", "seats": [2]}""")).Status);
    }

    public async Task DisposeAsync() => await _hall.DisposeAsync();

    [Theory]
    [InlineData("""{"customer": "x", "seats": [4, 1]}""", "b a - b")]
    [InlineData("""{"customer": "x", "count": 2}""", "b a b -")]
    [InlineData("""{"customer": "x", "count": 3, "seats": null, "waitSeconds": 0.5}""", "b a b b")]
    [InlineData("\uFEFF{\"customer\": \"x\", \"count\": 1}", "b a - -")]
    [InlineData("""{"Customer": "x", "COUNT": "2", "WaitSeconds": "0.5"}""", "b a b -")]
    [InlineData("""{"customer": "x", "seats": ["4", 1.0, " 3 "]}""", "b a b b")]
    public async Task Reserve_SeatsFree_BooksThem(string order, string holders)
    {
        Assert.Equal(HttpStatusCode.Created, (await _hall.PutAsync("b", order)).Status);
        Assert.Equal(holders, await _hall.HoldersAsync());
    }

    [Theory]
    [InlineData("""{"customer": "x", "seats": [1, 2, 3]}""", "These seats are taken: 2.")]
    [InlineData("""{"customer": "x", "count": 4}""", "Too few seats are free: 3 of the 4 wanted.")]
    public async Task Reserve_OneSeatShort_BooksNone(string order, string detail)
    {
        var reply = await _hall.PutAsync("b", order);
        Assert.Equal((HttpStatusCode.Conflict, detail), (reply.Status, reply.Detail));
        Assert.Equal("- a - -", await _hall.HoldersAsync());
    }

    [Theory]
    [InlineData("""{"customer": "first", "seats": [2]}""", HttpStatusCode.OK)]
    [InlineData("""{"customer": "first", "count": 1}""", HttpStatusCode.OK)]
    [InlineData("""{"customer": "first", "seats": [3]}""", HttpStatusCode.UnprocessableEntity)]
    [InlineData("""{"customer": "first", "count": 2}""", HttpStatusCode.UnprocessableEntity)]
    [InlineData("""{"customer": "other", "seats": [2]}""", HttpStatusCode.UnprocessableEntity)]
    public async Task Reserve_IdUsedBefore_BooksNothingMore(string order, HttpStatusCode status)
    {
        Assert.Equal(status, (await _hall.PutAsync("a", order)).Status);
        Assert.Equal("- a - -", await _hall.HoldersAsync());
    }

    [Fact]
    public async Task Cancel_Twice_FreesTheSeatsOnce()
    {
        Assert.Equal(new[] { 2 }, (await _hall.FindAsync("a")).Seats);
        await _hall.CancelAsync("a");
        await _hall.CancelAsync("a");
        Assert.Equal(HttpStatusCode.NotFound, (await _hall.FindAsync("a")).Status);
        Assert.Equal(0, (await _hall.ReportAsync()).Sold);
    }

    [Fact]
    public async Task Cancel_BeforeTheOrderArrives_ForestallsIt()
    {
        await _hall.CancelAsync("b");
        Assert.Equal(HttpStatusCode.Gone, (await _hall.ReserveAsync("b", new { customer = "x", count = 1 })).Status);
    }

    [Fact]
    public async Task Wait_SeatFreed_BooksIt()
    {
        var waiting = await StartWaitingAsync();
        Assert.Equal("- a - -", await _hall.HoldersAsync());
        await _hall.CancelAsync("a");
        Assert.Equal(new[] { 1, 2 }, (await waiting).Seats);
    }

    [Fact]
    public async Task Wait_TimeUp_IsRefused()
    {
        var waiting = await StartWaitingAsync();
        _hall.Time.Advance(TimeSpan.FromSeconds(60));
        Assert.Equal("These seats are taken: 2.", (await waiting).Detail);
    }

    [Fact]
    public async Task Wait_ClientHangsUp_EndsAndTakesNothingLater()
    {
        using var hangUp = new CancellationTokenSource();
        var waiting = await StartWaitingAsync(hangUp.Token);
        await hangUp.CancelAsync();
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => waiting);
        await _hall.Time.UntilTimersAsync(0);

        await _hall.CancelAsync("a");
        Assert.Equal("- - - -", await _hall.HoldersAsync());
    }

    [Fact]
    public async Task Wait_OwnIdCancelled_Ends()
    {
        var waiting = await StartWaitingAsync();
        await _hall.CancelAsync("b");
        Assert.Equal(HttpStatusCode.Gone, (await waiting).Status);
    }

    [Fact]
    public async Task Wait_ServerStops_IsAnswered()
    {
        var waiting = await StartWaitingAsync();
        await _hall.StopAsync();
        Assert.Equal(HttpStatusCode.ServiceUnavailable, (await waiting).Status);
    }

    [Fact]
    public async Task Report_CustomerWithMarkupAndNewlines_StaysOneLineOfText()
    {
        const string Customer = "Zo\u00EB \"}\n<b>";
        await _hall.ReserveAsync("b", new { customer = Customer, count = 1 });
        Assert.Equal(new SeatLine(1, "b", Customer), (await _hall.ReportAsync()).Lines[0]);
    }

    [Theory]
    [InlineData("", "bad JSON or a repeated field at line 1, byte 1")]
    [InlineData("{\n\"customer\" 1}", "at line 2, byte 12")]
    [InlineData("""{"customer": "x", "count": 1, "count": 2}""", "repeated field")]
    [InlineData("""{"customer": "x", "count": 1, "Count": 2}""", "'Count' is a repeated field")]
    [InlineData("""{"customer": "x", "count": "two"}""", "'count' must be")]
    [InlineData("""{"customer": "x", "count": true}""", "'count' must be")]
    [InlineData("""{"customer": "x", "seats": "1,3"}""", "'seats' must be")]
    [InlineData("""{"customer": "x", "count": 1, "waitSeconds": "1,5"}""", "'waitSeconds' must be")]
    [InlineData("""{"customer": "x", "count": 1, "waitSeconds": "NaN"}""", "'waitSeconds' must be")]
    [InlineData("[1]", "must be a JSON object")]
    [InlineData("null", "must be a JSON object")]
    [InlineData("""{"count": 1}""", "'customer' is missing")]
    [InlineData("""{"customer": " ", "count": 1}""", "'customer' must be text of 1 to 100 characters")]
    [InlineData("""{"customer": 7, "count": 1}""", "'customer' must be text")]
    [InlineData("""{"customer": "\uD800", "count": 1}""", "'customer' must be text")]
    [InlineData("""{"\uD800": 1}""", "bad JSON")]
    [InlineData("""{"customer": "x"}""", "Give either 'seats'")]
    [InlineData("""{"customer": "x", "seats": [1], "count": 1}""", "Give either 'seats'")]
    [InlineData("""{"customer": "x", "seat": [1]}""", "'seat' is not a field")]
    [InlineData("""{"customer": "x", "seats": []}""", "'seats' must be a list of one or more seat numbers from 1 to 4")]
    [InlineData("""{"customer": "x", "seats": [0]}""", "'seats' must be")]
    [InlineData("""{"customer": "x", "seats": [1, 5]}""", "'seats' must be")]
    [InlineData("""{"customer": "x", "seats": [null]}""", "'seats' must be")]
    [InlineData("""{"customer": "x", "seats": [1, 1]}""", "the same seat twice")]
    [InlineData("""{"customer": "x", "count": 0}""", "'count' must be a whole number from 1 to 4")]
    [InlineData("""{"customer": "x", "count": 1.5}""", "'count' must be")]
    [InlineData("""{"customer": "x", "count": 1, "waitSeconds": -1}""", "'waitSeconds' must be a number from 0 to 300")]
    [InlineData("""{"customer": "x", "count": 1, "waitSeconds": 1e999}""", "'waitSeconds' must be")]
    public async Task Reserve_Malformed_Gets400NamingTheCause(string order, string cause)
    {
        var reply = await _hall.PutAsync("b", order);
        Assert.Equal(HttpStatusCode.BadRequest, reply.Status);
        Assert.Contains(cause, reply.Detail);
    }

    [Fact]
    public async Task Request_BadId_Gets400NamingTheCause()
    {
        Assert.StartsWith("An id is", (await _hall.ReserveAsync("no%20spaces", new { customer = "x", count = 1 })).Detail);
        Assert.Equal(HttpStatusCode.BadRequest, (await _hall.FindAsync(new string('a', 65))).Status);
    }

    [Theory]
    [InlineData("iso-8859-1", "Zo\u00EB")]
    [InlineData("utf-16", "plain")]
    public async Task Reserve_NotUtf8_Gets400ThatSaysSo(string encoding, string customer)
    {
        using var body = new ByteArrayContent(Encoding.GetEncoding(encoding).GetBytes($$"""{"customer": "{{customer}}", "count": 1}"""));
        var reply = await HallClient.ReplyAsync(_hall.Client.PutAsync("/reservations/b", body));
        Assert.Equal(HttpStatusCode.BadRequest, reply.Status);
        Assert.StartsWith("The body is not UTF-8", reply.Detail);
    }

    [Theory]
    [InlineData("GET", "/reservation/a", HttpStatusCode.NotFound, "The paths are /reservations/{id}")]
    [InlineData("POST", "/reservations/a", HttpStatusCode.MethodNotAllowed, "takes DELETE, GET, PUT, not POST")]
    public async Task Request_WrongPathOrMethod_GetsAProblemDocument(string method, string path, HttpStatusCode status, string detail)
    {
        using var request = new HttpRequestMessage(new(method), path);
        using var response = await _hall.Client.SendAsync(request);
        Assert.Equal((status, "application/problem+json"), (response.StatusCode, response.Content.Headers.ContentType?.MediaType));
        Assert.Contains(detail, (await HallClient.ReplyAsync(Task.FromResult(response))).Detail);
    }

    [Fact]
    public async Task Dump_WhileAnOrderWaits_SaysOnWhat()
    {
        var waiting = await StartWaitingAsync();
        await Patience.OnThread(() => Patience.Until(() => Tracking.Dump().Transactions.Any(wait => wait.Name == "reserve")));

        Assert.Matches(@"reserve: \d+\.\d s on .*deadline", await _hall.Client.GetStringAsync("/dump"));
        await _hall.CancelAsync("b");
        await waiting;
    }

    private async Task<Task<Reply>> StartWaitingAsync(CancellationToken hangUp = default)
    {
        var waiting = _hall.PutAsync("b", """{"customer": "x", "seats": [1, 2], "waitSeconds": 60}""", hangUp);
        await _hall.Time.UntilTimersAsync(1);
        return waiting;
    }
}
