namespace Router.Tests;

public sealed class SolutionTests
{
    private static readonly Board Board = Boards.Parse("B 3 3\nP 1 0\nJ 0 0 2 0");

    [Theory]
    [InlineData("0,0 0,1 1,1 2,1 2,0", null)]
    [InlineData(null, "has no path")]
    [InlineData("", "does not join its ends")]
    [InlineData("0,1 1,1 2,1 2,0", "does not join its ends")]
    [InlineData("0,0 0,1 1,1 2,1", "does not join its ends")]
    [InlineData("0,0 0,-1 1,-1 2,-1 2,0", "leaves the board")]
    [InlineData("0,0 1,1 2,1 2,0", "has a gap")]
    [InlineData("0,0 1,0 2,0", "crosses a pad")]
    public void FindFault_OnePath_SaysWhatIsWrongWithIt(string? path, string? fault) =>
        Assert.Equal(fault is null ? null : $"the route from 0,0 to 2,0 {fault}", With(path, [1, 0, 1, 1, 1, 1, 0, 0, 0]).FindFault());

    [Fact]
    public void FindFault_LostUpdate_NamesTheCell() => Assert.Equal(
        "the cell 2,1 has depth 0, but the paths through it number 1",
        With("0,0 0,1 1,1 2,1 2,0", [1, 0, 1, 1, 1, 0, 0, 0, 0]).FindFault());

    [Fact]
    public void FindFault_UnlaidAllowed_StillChecksTheDepths()
    {
        Assert.Null(With(null, []).FindFault(allowUnlaid: true));
        Assert.Contains("0,0 has depth 1", With(null, [1, 0, 0, 0, 0, 0, 0, 0, 0]).FindFault(allowUnlaid: true));
    }

    [Fact]
    public void Cost_DepthsPastALong_IsExact() =>
        Assert.Equal("18446744073709551624", $"{With(null, [0, 1, 1, 3, 64]).Cost}");

    private static Solution With(string? path, int[] depths) =>
        new(Board, [path?.Split(' ', StringSplitOptions.RemoveEmptyEntries).Select(ParsePoint).ToArray()], Board.Depths(depths), Attempts: 1);

    private static Point ParsePoint(string text)
    {
        var numbers = Array.ConvertAll(text.Split(','), int.Parse);
        return new(numbers[0], numbers[1]);
    }
}
