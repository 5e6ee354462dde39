namespace Stm.Tests;

public sealed class SnapVarTests
{
    private readonly SnapContext _context = new();
    private readonly SnapVar<int> _v;

    public SnapVarTests() => _v = new(_context, 1);

    [Fact]
    [Trait("Row", "snapvar.basic")]
    public void SnapVar_WrittenTwiceInASnapshot_KeepsTheValueFromItsOpening()
    {
        var inside = _context.WithSnapshot(() =>
        {
            _v.Write(2);
            _v.Write(3);
            return Values(_v);
        });

        Assert.Equal((3, 1), inside);
        AssertClosed(_v, current: 3);
    }

    [Fact]
    [Trait("Row", "snapvar.read-snapshot-outside")]
    public void ReadSnapshot_NoneOpen_Throws()
    {
        _v.Write(2);

        AssertClosed(_v, current: 2);
        Assert.Contains("WithSnapshot", Assert.Throws<InvalidOperationException>(() => Atomic.Read(tx => _v.ReadSnapshot(tx))).Message);
    }

    [Fact]
    [Trait("Row", "snapvar.created-during-snapshot")]
    public void SnapVar_MadeDuringASnapshot_ShowsItsInitialValue()
    {
        var (w, inside) = _context.WithSnapshot(() =>
        {
            var w = new SnapVar<int>(_context, 5);
            w.Write(6);
            return (w, Values(w));
        });

        Assert.Equal((6, 5), inside);
        AssertClosed(w, current: 6);
    }

    [Theory, InlineData(false), InlineData(true)]
    [Trait("Row", "snapvar.nested")]
    [Trait("Row", "snapvar.second-concurrent")]
    public void Snapshot_FromItsOwnBodyOrAThreadThatItStarted_IsRefusedAndDoesNoHarm(bool onAnotherThread)
    {
        var inside = _context.WithSnapshot(() =>
        {
            _v.Write(2);
            Action nested = () => _context.WithSnapshot(() => { });
            Assert.Throws<InvalidOperationException>(onAnotherThread ? () => Elsewhere.Do(nested) : nested);
            return Values(_v);
        });

        Assert.Equal((2, 1), inside);
        AssertClosed(_v, current: 2);
        Assert.Equal(2, _context.WithSnapshot(_v.ReadSnapshot));
    }

    [Fact]
    [Trait("Row", "snapvar.exception-in-body")]
    public void Snapshot_BodyThrows_ClosesAndKeepsTheWrites()
    {
        Assert.Throws<AException>(() => _context.WithSnapshot(() =>
        {
            _v.Write(2);
            throw new AException();
        }));

        AssertClosed(_v, current: 2);
        _v.Write(3);
        Assert.Equal((3, 3), _context.WithSnapshot(() => Values(_v)));
    }

    [Fact]
    [Trait("Row", "snapvar.consecutive")]
    public void Snapshot_AfterAnother_SeesNothingOfIt()
    {
        _context.WithSnapshot(() => _v.Write(2));
        _v.Write(3);

        Assert.Equal((3, 3), _context.WithSnapshot(() => Values(_v)));
        AssertClosed(_v, current: 3);
    }

    [Fact]
    [Trait("Row", "snapvar.contexts-independent")]
    public void Snapshot_OfAnotherContext_DoesNotCoverTheVariable()
    {
        var inner = new SnapContext().WithSnapshot(() =>
        {
            _v.Write(2);
            AssertClosed(_v, current: 2);
            return _context.WithSnapshot(_v.ReadSnapshot);
        });

        Assert.Equal(2, inner);
    }

    [Theory, MemberData(nameof(Shapes.All), MemberType = typeof(Shapes))]
    public void ModifyAndSwap_InOrOutOfATransaction_ReturnThePreviousValue(Shape shape) => _context.WithSnapshot(() =>
    {
        Assert.Equal((1, 1, 2), shape.Run(tx => (_v.Modify(tx, n => n + 1), _v.ReadSnapshot(tx), _v.Read(tx))));
        Assert.Equal(2, _v.Modify(n => n * 10));
        Assert.Equal(20, shape.Run(tx => _v.Swap(tx, 4)));
        Assert.Equal(4, _v.Swap(5));
        Assert.Equal((5, 1), Values(_v));
    });

    [Fact]
    public void Write_DiscardedInASnapshot_ChangesNeitherValue()
    {
        _context.WithSnapshot(() =>
        {
            Assert.False(Atomic.TryRun(tx => tx.Check(_v.Swap(tx, 9) < 0)));
            Atomic.Run(tx => tx.OrElse(tx => tx.Check(_v.Swap(tx, 9) < 0), _ => { }));
            Assert.Equal((1, 1), Values(_v));
            _v.Write(2);
            Assert.Equal((2, 1), Atomic.Read(tx => (_v.Read(tx), _v.ReadSnapshot(tx))));
        });

        Assert.Equal((2, 2), _context.WithSnapshot(() => Values(_v)));
    }

    [Fact]
    public async Task Waiter_OnASnapVar_IsWokenByItsWriteAlone()
    {
        var attempts = 0;
        var waiter = Door.RunAsync.Start(tx => ++attempts > 0 && _v.Read(tx) > 1 ? _v.Read(tx) : tx.Retry<int>());

        _context.WithSnapshot(() => { });
        _context.WithSnapshot(() => _v.Write(2));

        Assert.Equal((2, 2), (await waiter, attempts));
    }

    private static (int Current, int Snapshot) Values(SnapVar<int> variable) => (variable.Read(), variable.ReadSnapshot());

    private static void AssertClosed(SnapVar<int> variable, int current)
    {
        Assert.Equal(current, variable.Read());
        Assert.Throws<InvalidOperationException>(() => variable.ReadSnapshot());
    }
}
