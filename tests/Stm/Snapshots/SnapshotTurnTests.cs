namespace Stm.Tests;

public sealed class SnapshotTurnTests
{
    private readonly SnapContext _context = new();
    private readonly SnapVar<int> _v;
    private readonly Gate _gate = new();

    public SnapshotTurnTests() => _v = new(_context, 1);

    [Theory, MemberData(nameof(Doors.Both), MemberType = typeof(Doors))]
    [Trait("Row", "snapvar.second-concurrent")]
    public async Task UnrelatedCaller_WhileASnapshotIsOpen_WaitsItsTurnAndSeesTheLaterState(Door door)
    {
        // Started from this very flow, which must not be mistaken for the body's.
        var first = _context.WithSnapshotAsync(_gate.PassAsync);
        await _gate.Reached;
        var second = Read(door, CancellationToken.None);

        _v.Write(2);
        Assert.Equal((false, 1), (second.IsCompleted, _v.ReadSnapshot()));
        _gate.Open();

        await first;
        Assert.Equal(2, await second);
    }

    [Theory, MemberData(nameof(Doors.Both), MemberType = typeof(Doors))]
    public async Task Caller_CancelledWhileWaitingItsTurn_LeavesTheOpenSnapshotAlone(Door door)
    {
        using var source = new CancellationTokenSource();
        var first = _context.WithSnapshotAsync(_gate.PassAsync);
        await _gate.Reached;
        _v.Write(2);
        var second = Read(door, source.Token);

        source.Cancel();

        Assert.Equal(source.Token, (await Assert.ThrowsAnyAsync<OperationCanceledException>(() => second)).CancellationToken);
        Assert.Equal(1, _v.ReadSnapshot());
        _gate.Open();
        await first;
    }

    [Theory, MemberData(nameof(Doors.Both), MemberType = typeof(Doors))]
    public async Task Caller_CancelledBeforehand_OpensNothing(Door door)
    {
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => Read(door, new CancellationToken(canceled: true)));

        Assert.Throws<InvalidOperationException>(() => _v.ReadSnapshot());
    }

    [Fact]
    public async Task Snapshot_TokenCancelledDuringTheBody_ReturnsAndCloses()
    {
        using CancellationTokenSource first = new(), second = new();

        _context.WithSnapshot(first.Cancel, first.Token);
        await _context.WithSnapshotAsync(second.CancelAsync, second.Token).Bounded();

        Assert.Throws<InvalidOperationException>(() => _v.ReadSnapshot());
    }

    [Fact]
    public async Task AsyncSnapshot_BodyEndsBadlyInAnyWay_Closes()
    {
        Func<Task>[] bodies =
        [
            () => throw new AException(),
            () => Task.FromCanceled(new CancellationToken(canceled: true)),
            () => null!,
            async () =>
            {
                await Task.Yield();
                throw new AException();
            },
        ];

        foreach (var body in bodies)
        {
            Assert.IsNotType<TimeoutException>(await Assert.ThrowsAnyAsync<Exception>(() => _context.WithSnapshotAsync(body).Bounded()));
            Assert.Throws<InvalidOperationException>(() => _v.ReadSnapshot());
        }
    }

    [Fact]
    public async Task Snapshot_FromItsBodyAfterAnAwaitOrThroughAnotherContext_IsRefused() =>
        await _context.WithSnapshotAsync(async () =>
        {
            await Task.Yield();
            await Assert.ThrowsAsync<InvalidOperationException>(() => Read(Door.RunAsync, CancellationToken.None));
            await Assert.ThrowsAsync<InvalidOperationException>(() => new SnapContext().WithSnapshotAsync(() => Read(Door.Run, CancellationToken.None)));
            Assert.Equal(1, _v.ReadSnapshot());
        }).Bounded();

    [Fact]
    public async Task WorkStartedByABody_AfterThatSnapshotClosed_WaitsForALaterOneLikeAnyCaller()
    {
        var later = new Gate();
        Task<int>? straggler = null;
        _context.WithSnapshot(() =>
        {
            straggler = Task.Run(async () =>
            {
                await _gate.PassAsync();
                var read = Read(Door.RunAsync, CancellationToken.None);
                _v.Write(2);
                later.Open();
                return await read;
            });
        });
        var holder = _context.WithSnapshotAsync(later.PassAsync);
        await later.Reached;

        _gate.Open();

        Assert.Equal(2, await straggler!);
        await holder;
    }

    [Fact]
    public async Task Callers_Many_NeverOverlap()
    {
        var inside = 0;

        await Task.WhenAll(Enumerable.Range(0, 50).Select(_ => _context.WithSnapshotAsync(async () =>
        {
            Assert.Equal(1, Interlocked.Increment(ref inside));
            await Task.Yield();
            _v.Write(_v.ReadSnapshot() + 1);
            Interlocked.Decrement(ref inside);
        }))).Bounded();

        Assert.Equal(51, _v.Read());
    }

    /// <summary>Returns once the call has ended or is waiting.</summary>
    private Task<int> Read(Door door, CancellationToken cancellationToken) => door == Door.Run
        ? Elsewhere.StartUntilBlocked(() => _context.WithSnapshot(_v.ReadSnapshot, cancellationToken))
        : _context.WithSnapshotAsync(() => Atomic.RunAsync(tx => _v.ReadSnapshot(tx)), cancellationToken).Bounded();
}
