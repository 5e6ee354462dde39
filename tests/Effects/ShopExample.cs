namespace EffectsTests;

using Shop = FlowT<Errors<BadOrder, SoldOut>, StateT<int, IO>>;
using Stock = StateT<int, IO>;

internal sealed record BadOrder(string Text);

internal sealed record SoldOut(int Left);

public sealed class ShopExample
{
    [Theory]
    [InlineData("3", "sold 3", 7)]
    [InlineData("11", "only 10 left", 10)]
    [InlineData("three", "bad: three", 10)]
    public async Task Order_EachOutcome_GivesItsReplyAndStock(string line, string expectedReply, int expectedStock)
    {
        var (reply, stock) = await Order(line)
            .Catch((IOException e) => Shop.Pure("no order file"))
            .Handle((SoldOut e) => Stock.Pure($"only {e.Left} left"))
            .Handle((BadOrder e) => Stock.Pure($"bad: {e.Text}"))
            .RunState(10).RunAsync();

        Assert.Equal((expectedReply, expectedStock), (reply, stock));
    }

    [Fact]
    public async Task Order_ThenAnIOError_StockIsPutBack()
    {
        var end = await Order("3").Bind(reply => Shop.IOError("gone").Map(_ => reply))
            .Catch((IOException e) => Shop.Pure($"no order file: {e.Message}"))
            .RunFlow().RunState(10).Test();

        Assert.Equal("(Right no order file: gone, 10)", end.ToString());
    }

    private static Eff<Shop, string> Order(string line) =>
        from _1 in Shop.Ensure(int.TryParse(line, out _), new BadOrder(line))
        from left in Stock.Get
        let n = int.Parse(line)
        from _2 in Shop.Ensure(n <= left, new SoldOut(left))
        from _3 in Stock.Put(left - n)
        select $"sold {n}";
}
