namespace Stm.Exceptions.Tests;

public sealed class MVarTests
{
    private readonly Events _log = new();

    [Fact]
    public async Task Takers_Waiting_AreServedInOrderAndNotOvertaken()
    {
        var box = new MVar<int>();
        var takers = Enumerable.Range(0, 3).Select(_ => box.TakeAsync().Bounded()).ToArray();
        for (var i = 0; i < 3; i++)
        {
            Assert.True(box.TryPut(i));
            Assert.False(box.TryTake(out _));
        }

        Assert.Equal(new[] { 0, 1, 2 }, await Task.WhenAll(takers));
    }

    [Fact]
    public async Task Putters_Waiting_AreServedInOrderAndNotOvertaken()
    {
        var box = new MVar<int>(0);
        var putters = Enumerable.Range(1, 2).Select(value => box.PutAsync(value).Bounded()).ToArray();
        Assert.Equal(0, box.Take());
        Assert.False(box.TryPut(9));
        Assert.Equal((1, 2, true), (box.Take(), box.Take(), box.IsEmpty));
        await Task.WhenAll(putters);
    }

    [Fact]
    public async Task Readers_BehindATaker_AllGetTheNextValue()
    {
        var box = new MVar<int>();
        Task<int>[] waits = [box.TakeAsync().Bounded(), box.ReadAsync().Bounded(), box.ReadAsync().Bounded()];
        box.Put(5);
        Assert.Equal(new[] { 5, 5, 5 }, await Task.WhenAll(waits));
        Assert.False(box.TryRead(out _));
    }

    [Fact]
    public async Task Waits_CancelledOrKilled_ChangeNothing()
    {
        using var source = new CancellationTokenSource();
        MVar<int> empty = new(), full = new(1);
        var take = empty.TakeAsync(source.Token).Bounded();
        await Killed(await Parked(Fiber.ForkThread(() => full.Put(2))));
        await source.CancelAsync();
        Assert.Equal(source.Token, (await Assert.ThrowsAsync<OperationCanceledException>(() => take)).CancellationToken);
        Assert.Throws<OperationCanceledException>(() => full.Take(source.Token));
        empty.Put(3);
        Assert.Equal((3, 1, true), (empty.Read(), full.Take(), full.IsEmpty));
    }

    [Fact]
    public async Task Take_GivenItsValueJustBeforeAKill_ReturnsItAndLeavesTheKillPending()
    {
        var box = new MVar<int>();
        await Ends<ThreadKilledException>(Fiber.Fork(async () =>
        {
            var take = box.TakeAsync();
            box.Put(1);
            _ = MakePending();
            _log.Add($"took {await take}; try={box.TryPut(2) && box.TryTake(out _)}");
            Fiber.Checkpoint();
        }));
        _log.Are("took 1; try=True");
    }

    [Fact]
    public async Task Put_WakingATaker_DoesNotRunItOnThePuttersStack()
    {
        var box = new MVar<int>();
        var gate = new Gate();
        var taker = await Parked(async () =>
        {
            await box.TakeAsync();
            gate.Pass();
        });
        await Task.Run(() => box.Put(1)).Bounded();
        gate.Open();
        await taker.JoinAsync().Bounded();
    }

    [Fact]
    public async Task Modify_FromManyFibers_LosesNoUpdate()
    {
        var box = new MVar<int>(0);
        var previous = await Fiber.MapConcurrentlyAsync(Enumerable.Range(0, 500), 8, _ => box.ModifyAsync(async value =>
        {
            await Task.Yield();
            return value + 1;
        })).Bounded();
        Assert.Equal(Enumerable.Range(0, 500), previous.Order());
        Assert.Equal(500, await box.ModifyAsync(value => value * 2));
        Assert.Equal(1001, await box.WithAsync(value => Task.FromResult(value + 1)));
        Assert.Equal(1000, box.Read());
    }

    [Fact]
    public async Task ModifyAndWith_FailingOrKilled_PutTheValueBack()
    {
        var box = new MVar<int>(1);
        await Assert.ThrowsAsync<AException>(() => box.ModifyAsync(_ => throw new AException()));
        await Killed(await Parked(() => box.ModifyAsync(_ => Forever<int>())));
        await Killed(await Parked(() => box.WithAsync(_ => Forever())));
        Assert.True(box.TryRead(out var value));
        Assert.Equal(1, value);
    }
}
