namespace Stm.Tests;

public sealed class CancellationTests : IDisposable
{
    private readonly CancellationTokenSource _source = new();
    private readonly TVar<int> _x = new(0);
    private readonly TVar<int> _y = new(0);

    public void Dispose() => _source.Dispose();

    [Theory, MemberData(nameof(Doors.Both), MemberType = typeof(Doors))]
    public async Task Token_CancelledBeforehand_StopsTheBodyFromRunning(Door door)
    {
        var attempts = 0;
        _source.Cancel();

        await AssertCancelled(door.Start(_ => attempts++, _source.Token));

        Assert.Equal(0, attempts);
    }

    [Theory, MemberData(nameof(Doors.InEveryShape), MemberType = typeof(Doors))]
    public async Task Waiter_Cancelled_CommitsNothingAndLeavesEveryVariable(Door door, Shape shape)
    {
        var waiter = door.Start(shape.Around(tx => _y.Swap(tx, 1) + _x.Positive(tx)), _source.Token);
        _x.UntilWaitedOn();

        _source.Cancel();

        await AssertCancelled(waiter);
        Assert.Equal((0, false, false), (_y.Value, _x.HasWaiters, _y.HasWaiters));
    }

    [Fact]
    public async Task RunAsync_Cancelled_GivesACancelledTask()
    {
        var parked = Atomic.RunAsync(tx => tx.Retry(), _source.Token).AsTask();
        _source.Cancel();
        var late = Atomic.RunAsync(_ => 1, _source.Token).AsTask();

        await AssertCancelled(parked);
        Assert.Equal((true, true), (parked.IsCanceled, late.IsCanceled));
    }

    [Theory, MemberData(nameof(Doors.InEveryShape), MemberType = typeof(Doors))]
    public async Task Token_CancelledByTheBody_OutcomeAgreesWithWhatWasCommitted(Door door, Shape shape)
    {
        var call = door.Start(
            shape.Around(tx =>
            {
                _x.Write(tx, 1);
                _source.Cancel();
            }),
            _source.Token);

        var failure = await Record.ExceptionAsync(() => call);

        Assert.Equal(failure is null ? 1 : 0, _x.Value);
    }

    [Theory, MemberData(nameof(Doors.Both), MemberType = typeof(Doors))]
    public async Task Token_CancelledByACommitHook_CallStillReturnsItsResult(Door door)
    {
        var result = await door.Start(
            tx =>
            {
                tx.OnCommit(_source.Cancel);
                return _x.Swap(tx, 1) + 5;
            },
            _source.Token);

        Assert.Equal((5, 1), (result, _x.Value));
    }

    [Theory, MemberData(nameof(Doors.Both), MemberType = typeof(Doors))]
    public async Task Token_CancelledDuringAnAttemptThatRetries_EndsTheCall(Door door) =>
        await AssertCancelled(door.Start(
            tx =>
            {
                _source.Cancel();
                return tx.Catch<int, Exception>(_x.Positive, (_, _) => -1);
            },
            _source.Token));

    [Theory, MemberData(nameof(Doors.Both), MemberType = typeof(Doors))]
    public async Task Token_CancelledDuringAnAttemptThatConflicts_StopsTheNext(Door door)
    {
        var attempts = 0;

        await AssertCancelled(door.Start(
            tx =>
            {
                Shapes.Lose(tx);
                _source.Cancel();
                return attempts++;
            },
            _source.Token));

        Assert.Equal(1, attempts);
    }

    [Fact]
    public async Task Cancel_CalledInsideAnotherBody_DoesNotResumeTheWaiterThere()
    {
        var waiter = Task.Run(async () =>
        {
            await Assert.ThrowsAnyAsync<OperationCanceledException>(async () => await Atomic.RunAsync(_x.Positive, _source.Token));
            _y.Set(1);
        });
        _x.UntilWaitedOn();

        Atomic.Run(_ => _source.Cancel());

        await waiter.Bounded();
        Assert.Equal(1, _y.Value);
    }

    [Fact]
    public async Task Cancel_RacingTheCommitThatWakes_TakesTheItemOrLeavesIt()
    {
        for (var round = 0; round < 300; round++)
        {
            using var source = new CancellationTokenSource();
            var box = new TVar<int>(0);
            var taker = Door.RunAsync.Start(tx => box.Swap(tx, box.Positive(tx) - 1), source.Token);

            await Task.WhenAll(Task.Run(() => box.Set(1)), Task.Run(source.Cancel)).Bounded();

            var cancelled = await Record.ExceptionAsync(() => taker) is OperationCanceledException;
            Assert.Equal((cancelled ? 1 : 0, false), (box.Value, box.HasWaiters));
        }
    }

    private async Task AssertCancelled(Task call) =>
        Assert.Equal(_source.Token, (await Assert.ThrowsAnyAsync<OperationCanceledException>(() => call.Bounded())).CancellationToken);
}
