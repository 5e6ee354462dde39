using System.Net;
using System.Net.Sockets;

namespace Stm.Exceptions.Tests;

public sealed class TokenTests
{
    private readonly Events _log = new();

    [Fact]
    public async Task WithToken_SocketRead_IsInterruptedAndTheSocketStaysUsable()
    {
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        using var client = new TcpClient();
        await client.ConnectAsync((IPEndPoint)listener.LocalEndpoint).Bounded();
        using var server = await listener.AcceptSocketAsync().Bounded();
        var buffer = new byte[1];

        await Killed(await Parked(() => Fiber.WithTokenAsync(token => server.ReceiveAsync(buffer, token))));

        await client.Client.SendAsync(new byte[] { 42 }).Bounded();
        await server.ReceiveAsync(buffer).Bounded();
        Assert.Equal(42, buffer[0]);
    }

    [Fact]
    public async Task WithToken_SemaphoreWait_IsInterruptedAndTakesNoPermit()
    {
        using var semaphore = new SemaphoreSlim(0);
        await Killed(await Parked(() => Fiber.WithTokenAsync(semaphore.WaitAsync)));
        await Killed(await Parked(Fiber.ForkThread(() => Fiber.WithToken(semaphore.Wait))));
        semaphore.Release();
        Assert.Equal(1, semaphore.CurrentCount);
    }

    [Fact]
    public async Task WithToken_TaskDelayUnderAMask_RaisesTheThrownObjectOnce()
    {
        var sent = new AException();
        var fiber = await Parked(Fiber.Fork(async () =>
        {
            var caught = await Handling.TryAsync<AException>(() => Masking.MaskAsync(_ => Fiber.WithTokenAsync(token => Task.Delay(-1, token))));
            Fiber.Checkpoint();
            return caught;
        }));
        await fiber.ThrowToAsync(sent).Bounded();
        Assert.Same(sent, await fiber.JoinAsync().Bounded());
    }

    [Fact]
    public async Task WithToken_OperationReturnsDespiteTheToken_ReturnsItAndLeavesTheKillPending()
    {
        await Ends<ThreadKilledException>(Fiber.Fork(async () =>
        {
            await _log.OutcomeAsync("operation", () => Fiber.WithTokenAsync(async token =>
            {
                _ = MakePending();
                await Until(() => token.IsCancellationRequested);
                return 1;
            }));
            Fiber.Checkpoint();
        }));
        _log.Are("operation=1");
    }

    [Theory]
    [InlineData(true, "target throws A")]
    [InlineData(false, "target returns")]
    public async Task WithToken_ThrowerInterruptedAfterTheTokenFired_WithdrawsUnlessThatEndedTheOperation(bool endsOperation, string expected)
    {
        var gate = new Gate();
        var target = Fiber.Fork(async () =>
        {
            await Fiber.WithTokenAsync(async token =>
            {
                await gate.PassAsync();
                await Task.Delay(endsOperation ? -1 : 0, endsOperation ? token : default);
            });
            Fiber.Checkpoint();
        });
        await gate.Reached;
        await Killed(await Parked(() => target.ThrowToAsync(new AException())));
        gate.Open();
        await _log.OutcomeAsync("target", () => target.JoinAsync().Bounded());
        _log.Are(expected);
    }

    [Fact]
    public async Task WithToken_CancelledBySomethingElse_RethrowsThatCancellation()
    {
        var other = new CancellationToken(canceled: true);
        var error = await Ends<TaskCanceledException>(Fiber.Fork(() => Fiber.WithTokenAsync(_ => Task.Delay(-1, other))));
        Assert.Equal(other, error.CancellationToken);
    }

    [Fact]
    public async Task WithToken_CallbackBlocksAndThrows_NeitherHoldsNorFailsTheThrower()
    {
        var callback = new Gate();
        var registered = new Gate();
        var kill = new ThreadKilledException();
        var fiber = Fiber.Fork(() => Fiber.WithTokenAsync(async token =>
        {
            using var registration = token.Register(() =>
            {
                callback.Pass();
                throw new BException();
            });
            registered.Open();
            await Until(() => kill.GetSuppressed().Count > 0);
            token.ThrowIfCancellationRequested();
        }));
        await registered.PassAsync();
        var thrower = fiber.ThrowToAsync(kill);
        callback.Open();
        await thrower.Bounded();
        Assert.IsType<BException>(Assert.Single((await Ends<ThreadKilledException>(fiber)).GetSuppressed()).InnerException);
    }

    [Fact]
    public async Task WithToken_AfterTheCall_HasDisposedItsSource()
    {
        var token = await Fiber.Fork(() => Fiber.WithTokenAsync(Task.FromResult)).JoinAsync().Bounded();
        Assert.Throws<ObjectDisposedException>(() => token.WaitHandle);
    }

    [Fact]
    public async Task WithToken_OutsideAFiber_GivesATokenThatCannotBeCancelled()
    {
        Assert.False((await Fiber.WithTokenAsync(Task.FromResult)).CanBeCanceled);
    }

    [Fact]
    public async Task Run_TokenCancelled_ThrowsItAtTheBodyAlone()
    {
        using var source = new CancellationTokenSource();
        var fiber = await Parked(Fiber.Fork(async () =>
        {
            var caught = await Handling.TryAsync<OperationCanceledException>(
                () => Fiber.RunAsync(() => Fiber.WithTokenAsync(token => Task.Delay(-1, token)), source.Token));
            Fiber.Checkpoint();
            return caught;
        }));
        await source.CancelAsync();
        Assert.Equal(source.Token, (await fiber.JoinAsync().Bounded())?.CancellationToken);
    }

    [Fact]
    public async Task Run_TokenCancelledBeforehand_DoesNotRunTheBody()
    {
        var token = new CancellationToken(canceled: true);
        var run = Masking.UninterruptibleMaskAsync(_ => Fiber.RunAsync(() => _log.AddAsync("ran"), token));
        Assert.Equal(token, (await Assert.ThrowsAsync<OperationCanceledException>(() => run)).CancellationToken);
        Assert.True(run.IsCanceled);
        _log.Are("");
    }

    [Fact]
    public async Task Run_TokenCancelledAsTheBodyReturns_ReturnsAndLeavesNothingPending()
    {
        using var source = new CancellationTokenSource();
        await InFiber(async () =>
        {
            var fiber = Fiber.Current;
            Assert.Same(fiber, await Fiber.RunAsync(
                async () =>
                {
                    await source.CancelAsync();
                    return Fiber.Current;
                },
                source.Token));
            Fiber.Checkpoint();
        });
    }
}
