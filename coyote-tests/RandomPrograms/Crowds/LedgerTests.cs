namespace Stm.Coyote.Tests.Crowds;

/// <summary>The judge has to refuse bad histories, or its approval of the engine's would mean nothing.</summary>
public sealed class LedgerTests
{
    private static readonly Stock s_twoItems = Stock.AtFirst(new(1, 0, Capacity: 2, Backlog: 2)), s_empty = Stock.AtFirst(new(1, 0, Capacity: 2, Backlog: 0));

    [Theory]
    [InlineData("2", true)]
    [InlineData("1", false)]
    public void TwoDequeues_Overlapping_MustNotShareAnItem(string reply, bool isExplained) =>
        Assert.Equal(isExplained, Ledger.Explains([Dequeue(1, 4, reply), Dequeue(2, 3, "1")], s_twoItems, s_empty));

    [Theory]
    [InlineData(2, true)]
    [InlineData(4, false)]
    public void FirstItem_TakenAfterTheSecondWasReturned_IsRefused(int start, bool isExplained) =>
        Assert.Equal(isExplained, Ledger.Explains([Dequeue(1, 3, "2"), Dequeue(start, 5, "1")], s_twoItems, s_empty));

    [Fact]
    public void Item_GoneWithNoReceipt_IsRefused() => Assert.False(Ledger.Explains([Dequeue(1, 2, "1")], s_twoItems, s_empty));

    private static Receipt Dequeue(int start, int end, string reply) => new(0, new(Route.Run, [[new(Act.Dequeue, 0)]]), start, end, reply);
}
