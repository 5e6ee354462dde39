namespace Stm.Tests;

public sealed class SnapshotCutTests
{
    private readonly SnapContext _context = new();
    private readonly SnapVar<int> _a;
    private readonly SnapVar<int> _b;
    private readonly Gate _gate = new();

    public SnapshotCutTests() => (_a, _b) = (new(_context, 0), new(_context, 0));

    [Theory, MemberData(nameof(Shapes.Optimistic), MemberType = typeof(Shapes))]
    public async Task Snapshot_OpensInTheMiddleOfATransaction_SeesNoneOfIt(Shape shape)
    {
        var writer = await StopHalfway(shape);

        var seen = await _context.WithSnapshotAsync(async () =>
        {
            _gate.Open();
            await writer;
            return (_a.ReadSnapshot(), _b.ReadSnapshot(), _a.Read(), _b.Read());
        });

        Assert.Equal((0, 0, 1, 1), seen);
    }

    [Theory, MemberData(nameof(Shapes.Optimistic), MemberType = typeof(Shapes))]
    public async Task Snapshot_ClosesAndTheNextOpensInTheMiddleOfATransaction_SeesNoneOfIt(Shape shape)
    {
        var writer = await _context.WithSnapshotAsync(() => StopHalfway(shape));

        var seen = await _context.WithSnapshotAsync(async () =>
        {
            _gate.Open();
            await writer;
            return (_a.ReadSnapshot(), _b.ReadSnapshot());
        });

        Assert.Equal((0, 0), seen);
        Assert.Equal((1, 1), _context.WithSnapshot(() => (_a.ReadSnapshot(), _b.ReadSnapshot())));
    }

    [Fact]
    public void ReadSnapshot_RivalWritesMeanwhile_GivesTheSameValueWithNoConflict()
    {
        var attempts = 0;
        var copy = new TVar<int>(-1);

        _context.WithSnapshot(() => Atomic.Run(tx =>
        {
            attempts++;
            var before = _a.ReadSnapshot(tx);
            Elsewhere.Commit(tx => _b.Write(tx, _a.Swap(tx, 1) + 1));
            copy.Write(tx, before + _a.ReadSnapshot(tx) + _b.ReadSnapshot(tx));
        }));

        Assert.Equal((0, 1), (copy.Value, attempts));
    }

    [Theory, InlineData(false), InlineData(true)]
    public async Task ReadSnapshot_SnapshotIsReplacedBetweenTwoReads_NoAttemptMixesThem(bool inQuery)
    {
        Gate first = new(), second = new();
        var holder = _context.WithSnapshotAsync(first.PassAsync);
        await first.Reached;
        List<(int, int)> seen = [];
        var body = Shape.Small.Around(tx =>
        {
            var a = _a.ReadSnapshot(tx);
            _gate.Pass();
            seen.Add((a, _b.ReadSnapshot(tx)));
        });
        var reader = Patience.OnThread(() => inQuery ? Atomic.Read(body) : Atomic.Run(body));
        await _gate.Reached;

        first.Open();
        await holder;
        Atomic.Run(tx => _b.Write(tx, _a.Swap(tx, 1) + 1));
        holder = _context.WithSnapshotAsync(second.PassAsync);
        await second.Reached;
        Atomic.Run(tx => _b.Write(tx, _a.Swap(tx, 2) + 1));
        _gate.Open();
        await reader;
        second.Open();
        await holder;

        Assert.Contains(Assert.Single(seen), inQuery ? [(0, 0)] : new[] { (0, 0), (1, 1) });
    }

    private async Task<Task> StopHalfway(Shape shape)
    {
        var writer = Door.Run.Start(shape.Around(tx =>
        {
            _a.Write(tx, 1);
            _gate.Pass();
            _b.Write(tx, 1);
        }));
        await _gate.Reached;
        return writer;
    }
}
