using System.Net;
using System.Net.Sockets;

namespace Reservations.Tests;

public sealed class ServeCommandTests
{
    [Theory]
    [InlineData("--seats takes a whole number from 1 to 100000, not '0'", "--seats", "0")]
    [InlineData("--port takes a whole number from 0 to 65535, not 'http'", "--port", "http")]
    [InlineData("--data takes the name of a file, not ''", "--data", "")]
    [InlineData("--data takes the name of a file, not '--sats'", "--data", "--sats")]
    [InlineData("'.' is a folder", "--data", ".")]
    [InlineData("'no/such/hall.db' is in a folder that does not exist", "--data", "no/such/hall.db")]
    public Task Invoke_BadOption_NamesTheCause(string cause, params string[] args) => AssertRefusedAsync(cause, args);

    [Fact]
    public async Task Invoke_LoopbackPortInUse_SaysToChooseAnother()
    {
        using var squatter = new TcpListener(IPAddress.Loopback, 0);
        squatter.Start();
        var port = ((IPEndPoint)squatter.LocalEndpoint).Port;
        await AssertRefusedAsync($"Cannot listen on 127.0.0.1:{port}", "--port", $"{port}");
    }

    private static async Task AssertRefusedAsync(string cause, params string[] args)
    {
        using var errors = new StringWriter();
        Assert.Equal(1, await ServeCommand.InvokeAsync(args, errors).Bounded());
        Assert.Contains(cause, errors.ToString());
    }
}
