using System.Net;

namespace Reservations.Tests;

/// <summary>A report far larger than any socket's buffers, whose reader has taken only the headers.</summary>
public sealed class ReportTests : IAsyncLifetime
{
    private const int Seats = 25_000;

    private Hall _hall = null!;
    private HttpResponseMessage _stalled = null!;

    public async Task InitializeAsync()
    {
        // JSON spells each of these characters in six bytes, which makes 16 MB.
        _hall = await Hall.OpenAsync(Seats);
        await _hall.ReserveAsync("a", new { customer = new string('<', 100), count = Seats - 1 });
        _stalled = await _hall.Client.GetAsync("/report", HttpCompletionOption.ResponseHeadersRead);
    }

    public async Task DisposeAsync()
    {
        _stalled.Dispose();
        await _hall.DisposeAsync();
    }

    [Fact]
    public async Task Report_SalesAndShutdownMeanwhile_FinishesAsOfItsStart()
    {
        Assert.Equal(HttpStatusCode.Created, (await _hall.ReserveAsync("b", new { customer = "x", count = 1 })).Status);
        await _hall.CancelAsync("a");
        var stopping = _hall.StopAsync();

        var report = await Hall.ReadReportAsync(_stalled);
        Assert.Equal((Seats, Seats - 1), (report.Seats, report.Sold));
        Assert.Equal([.. Enumerable.Repeat("a", Seats - 1), null], report.Lines.Select(line => line.Id));
        await stopping;
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task Report_ReaderHangsUpOrStalls_GivesUpItsTurn(bool hangsUp)
    {
        await _hall.CancelAsync("a");
        var next = _hall.ReportAsync();
        if (hangsUp)
        {
            _stalled.Dispose();
        }
        else
        {
            _hall.Time.Advance(Endpoints.ReportLimit);
        }

        Assert.Equal(0, (await next).Sold);
    }
}
