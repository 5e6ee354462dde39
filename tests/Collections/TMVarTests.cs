namespace Stm.Collections.Tests;

public class TMVarTests
{
    [Fact]
    [Trait("Row", "stm.tmvar.when-empty")]
    public void TMVar_Empty_OnlyPutProceeds()
    {
        var box = new TMVar<int>();

        Assert.True(Now.Get(box.IsEmpty));
        Now.WouldWait(tx => box.Take(tx));
        Now.WouldWait(tx => box.Read(tx));
        Now.WouldWait(tx => box.Swap(tx, 1));
        Assert.False(Now.Get(tx => box.TryTake(tx, out _)));
        Assert.False(Now.Get(tx => box.TryRead(tx, out _)));
        Assert.True(Now.Get(tx => box.TryPut(tx, 2)));
        Assert.Equal(2, Now.Get(box.Read));
    }

    [Fact]
    [Trait("Row", "stm.tmvar.when-full")]
    public void TMVar_Full_OnlyPutWaits()
    {
        var box = new TMVar<int>(1);

        Now.WouldWait(tx => box.Put(tx, 2));
        Assert.False(Now.Get(tx => box.TryPut(tx, 3)));
        Assert.Equal(1, Now.Get(box.Read));
        Assert.Equal(1, Now.Get(tx => box.Swap(tx, 4)));
        Assert.Equal((true, 4), Now.Get(tx => (box.TryRead(tx, out var value), value)));
        Assert.Equal(4, Now.Get(box.Take));
        Assert.True(Now.Get(box.IsEmpty));
    }

    [Fact]
    public void TMVar_HoldingNull_IsFull()
    {
        var box = new TMVar<string?>(null);

        Assert.False(Now.Get(tx => box.TryPut(tx, "other")));
        Assert.Null(Now.Get(box.Take));
        Assert.True(Now.Get(box.IsEmpty));
    }

    [Fact]
    public async Task Take_Parked_WakesOnPut()
    {
        var box = new TMVar<string>();
        var taker = Now.Parked(box.Take);

        Now.Do(tx => box.Put(tx, "here"));

        Assert.Equal("here", await taker);
        Assert.True(Now.Get(box.IsEmpty));
    }

    [Fact]
    [Trait("Row", "R16")]
    public void TryReadCommitted_NoTransaction_GivesTheCommittedValue()
    {
        var box = new TMVar<int>();

        Assert.False(Now.Get(tx =>
        {
            box.Put(tx, 7);
            return box.TryReadCommitted(out _);
        }));
        Assert.Equal((true, 7), (box.TryReadCommitted(out var value), value));
    }
}
