using System.Text;

namespace Router.Tests;

public sealed class BoardReaderTests
{
    [Theory]
    [InlineData("B 4 3\nP 1 1\nJ 0 0 3 2\nE\n")]
    [InlineData("B 4 3\r\nP 1 1\r\nJ 0 0 3 2\r\nE\r\n")]
    [InlineData("B 4 3\rP 1 1\rJ 0 0 3 2\rE")]
    [InlineData("\uFEFFB 4 3\nP 1 1\nJ 0 0 3 2\nE\n")]
    [InlineData("B\t4\t3\n\tP  1\u00A01 \nJ 0 0\t 3 2\t\nE\n")]
    [InlineData("\n\nB 4 3\n \nP 1 1\n\nJ 0 0 3 2\nE\n\n")]
    [InlineData("b 4 3\np 1 1\nj 0 0 3 2\ne\n")]
    [InlineData("#title\nB 4 3 # size\nP 1 1\nP 1 1\nP 0 0\nJ 0 0 3 2\nE\n# done\n")]
    public void Read_AnySpelling_GivesTheSameBoard(string text) => AssertIsTheBoard(Encoding.UTF8.GetBytes(text));

    [Theory]
    [InlineData("utf-16LE")]
    [InlineData("utf-16BE")]
    [InlineData("utf-32")]
    public void Read_EncodingNamedByItsMark_GivesTheSameBoard(string encoding) =>
        AssertIsTheBoard(Encoding.GetEncoding(encoding).GetBytes("\uFEFFB 4 3\nP 1 1\nJ 0 0 3 2\nE\n"));

    [Theory]
    [InlineData("", "board holds no board")]
    [InlineData("P 1 1\nB 4 3", "line 1: the size must come first")]
    [InlineData("B 4 3\n\nB 4 3", "line 3: the size is given twice")]
    [InlineData("B 4", "line 1: expected 'B width height', but found 'B 4'")]
    [InlineData("B 4 3\nP 1 1 1", "line 2: expected 'P x y'")]
    [InlineData("B 4 3\nj 1 1 2", "line 2: expected 'J ax ay bx by'")]
    [InlineData("B 4 3\nE 1", "line 2: expected 'E' alone")]
    [InlineData("B,4,3", "line 1: expected B, P, J, E or a # comment")]
    [InlineData("B 4 3\nP 1.5 1", "line 2: expected a whole number up to 2,000, but found '1.5'")]
    [InlineData("B 4 3\nP 1 99999999999", "but found '99999999999'")]
    [InlineData("B 4 3\nP 4 0", "line 2: the point 4,0 is off the board, which runs from 0,0 to 3,2")]
    [InlineData("B 4 3\nJ 0 0 0 3", "the point 0,3 is off the board")]
    [InlineData("B 4 3\nP -1 0", "the point -1,0 is off the board")]
    [InlineData("B 4 3\nP 0 -1", "the point 0,-1 is off the board")]
    [InlineData("B 0 3", "each from 1 to 2,000, not '0'")]
    [InlineData("B 4 2001", "each from 1 to 2,000, not '2001'")]
    [InlineData("B\0 \04\0", "UTF-16 with no byte-order mark")]
    [InlineData("\u001b[2J", @"found '\u001B[2J'")]
    public void Read_BadText_NamesTheCause(string text, string cause) =>
        Assert.Contains(cause, Assert.Throws<RouterException>(() => Boards.Parse(text)).Message);

    [Fact]
    public void Read_TooManyRoutes_StatesTheLimit()
    {
        var text = "B 2 1\n" + string.Concat(Enumerable.Repeat("J 0 0 1 0\n", 100_001));
        Assert.Equal("board, line 100002: a board has at most 100,000 routes.", Assert.Throws<RouterException>(() => Boards.Parse(text)).Message);
    }

    [Fact]
    public void Read_TooLongAFile_StatesTheLimit()
    {
        var bytes = new byte[20_000_001];
        bytes.AsSpan().Fill((byte)'x');
        Assert.Contains("at most 20,000,000 characters", Assert.Throws<RouterException>(() => Boards.Parse(bytes)).Message);
    }

    [Theory]
    [InlineData("B 4 3\nJ 0 0 3 2\n", "may have been cut short")]
    [InlineData("B 4 3\nJ 0 0 3 2\nE\nJ 1 1 2 2\n", "line 4: everything after the 'E' line is ignored")]
    public void Read_EndMissingOrEarly_Warns(string text, string warning)
    {
        var warnings = new List<string>();
        Assert.Single(Boards.Parse(text, warnings.Add).Routes);
        Assert.Contains(warning, Assert.Single(warnings));
    }

    private static void AssertIsTheBoard(byte[] bytes)
    {
        var board = Boards.Parse(bytes, Assert.Fail);
        Assert.Equal((4, 3), (board.Width, board.Height));
        Assert.Equal(["0,0", "1,1", "3,2"], board.Pads.Select(pad => $"{pad}").Order());
        Assert.Equal([new Route(new(0, 0), new(3, 2))], board.Routes);
    }
}
