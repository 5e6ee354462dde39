namespace Stm.Collections.Tests;

public class TChanTests
{
    [Fact]
    [Trait("Row", "stm.tchan.dup-vs-clone")]
    public void DuplicateAndClone_OfAChannelWithItems_StartEmptyAndWithThem()
    {
        var original = new TChan<int>();
        Now.Do(tx => original.Write(tx, 1));
        Now.Do(tx => original.Write(tx, 2));
        Now.Do(tx => original.Read(tx));
        var (duplicate, clone) = (Now.Get(original.Duplicate), Now.Get(original.Clone));

        Now.Do(tx => original.Write(tx, 3));
        Now.Do(tx => duplicate.Write(tx, 4));
        Now.Do(tx => clone.Requeue(tx, 9));

        Assert.Equal([2, 3, 4], Now.Get(tx => original.Drain(tx)));
        Assert.Equal([3, 4], Now.Get(tx => duplicate.Drain(tx)));
        Assert.Equal([9, 2, 3, 4], Now.Get(tx => clone.Drain(tx)));
    }

    [Fact]
    [Trait("Row", "stm.tchan.broadcast")]
    public void Subscribers_OfABroadcast_GetOnlyLaterItems()
    {
        var news = new TBroadcastChan<int>();

        Now.Do(tx => news.Write(tx, 1));
        var p = Now.Get(news.Subscribe);
        Now.Do(tx => news.Write(tx, 2));
        var q = Now.Get(news.Subscribe);
        Now.Do(tx => news.Write(tx, 3));

        Assert.Equal([2, 3], Now.Get(tx => p.Drain(tx)));
        Assert.Equal([3], Now.Get(tx => q.Drain(tx)));
    }

    [Fact]
    [Trait("Row", "stm.tchan.broadcast-cannot-be-read")]
    public void Broadcast_AsAType_HasNoReadMethod() => Assert.Equal(
        ["Subscribe", "Write"],
        typeof(TBroadcastChan<int>).GetMethods().Where(method => method.DeclaringType != typeof(object) && !method.IsSpecialName).Select(method => method.Name).Order());

    [Fact]
    public async Task Readers_Parked_AllGetTheItem()
    {
        var news = new TBroadcastChan<int>();
        Task<int>[] readers = [Now.Parked(Now.Get(news.Subscribe).Read), Now.Parked(Now.Get(news.Subscribe).Peek)];

        Now.Do(tx => news.Write(tx, 5));

        Assert.Equal(new[] { 5, 5 }, await Task.WhenAll(readers));
    }
}
