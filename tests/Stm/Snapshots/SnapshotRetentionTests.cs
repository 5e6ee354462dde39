namespace Stm.Tests;

public sealed class SnapshotRetentionTests
{
    private readonly SnapContext _context = new();
    private readonly SnapVar<object?> _v;

    public SnapshotRetentionTests() => _v = new(_context, null);

    [Theory, InlineData(false), InlineData(true)]
    public void OldValue_SnapshotClosedEitherWay_IsCollectableWithNoFurtherWrite(bool throws)
    {
        var old = WriteNewObject();
        ExecutionContext? flowOfTheBody = null;

        var failure = Record.Exception(() => _context.WithSnapshot(() =>
        {
            flowOfTheBody = ExecutionContext.Capture();
            _v.Write(null);
            Garbage.Collect();
            Assert.NotNull(_v.ReadSnapshot());
            return throws ? throw new AException() : 0;
        }));

        Assert.Equal(throws ? typeof(AException) : null, failure?.GetType());
        Garbage.AssertCollected(old);
        GC.KeepAlive(flowOfTheBody);
    }

    [Fact]
    public void Value_WrittenAndReplacedDuringASnapshot_IsCollectableAtOnce() => _context.WithSnapshot(() =>
    {
        var between = WriteNewObject();
        _v.Write("last");

        Garbage.AssertCollected(between);
        Assert.Null(_v.ReadSnapshot());
    });

    [Fact]
    public void Value_ReplacedWithNoSnapshotOpen_IsCollectable()
    {
        var old = WriteNewObject();

        _v.Write(null);

        Garbage.AssertCollected(old);
    }

    [Fact]
    public void Variable_DroppedAfterASnapshot_IsNotKeptByItsContext()
    {
        Garbage.AssertCollected(Garbage.Track(() =>
        {
            var variable = new SnapVar<int>(_context, 0);
            _context.WithSnapshot(() => variable.Write(1));
            return variable;
        }));

        GC.KeepAlive(_context);
    }

    private WeakReference WriteNewObject() => Garbage.Track(() =>
    {
        _v.Write(new object());
        return _v.Read()!;
    });
}
