using System.Xml.Linq;
using Spectre.Console;
using Stm.Exceptions;

namespace Router.Tests;

public sealed class RouterCommandTests : IDisposable
{
    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory("router-");
    private readonly Screen _screen = new();
    private readonly StringWriter _errors = new();

    public void Dispose()
    {
        _errors.Dispose();
        _screen.Dispose();
        _folder.Delete(recursive: true);
    }

    [Fact]
    public async Task Invoke_Piped_PrintsAPlainSummaryAndWritesBothFiles()
    {
        var (board, svg, paths) = (Write("[red]board", Boards.Cross), PathOf("out.svg"), Write("paths", new string('x', 500)));
        Assert.Equal(0, await InvokeAsync(board, "--threads", "1", "--svg", svg, "--paths", paths));

        var lines = _screen.Text.Split(Environment.NewLine, StringSplitOptions.RemoveEmptyEntries);
        Assert.Equal([$"board     {board}, 3 x 3", "threads   1", "routes    2", "cost      7", "attempts  2"], lines[..5]);
        Assert.Matches(@"^time      \d+\.\d{3} s$", lines[5]);
        Assert.Equal(["valid     yes", $"svg       {svg}", $"paths     {paths}"], lines[6..]);
        Assert.Equal(Boards.CrossPaths, File.ReadAllText(paths));
        Assert.Equal(["0,1 2,1", "1,0 1,2"], Shapes(svg, "polyline").Select(wire => wire.Attribute("points")!.Value));
        Assert.Equal(4, Shapes(svg, "circle").Count());
        Assert.Empty(_errors.ToString());
    }

    [Fact]
    public async Task Invoke_InterruptedOnATerminal_DrawsTheRoutesLaidSoFar()
    {
        _screen.IsTerminal = true;
        var (svg, paths) = (PathOf("out.svg"), PathOf("paths"));
        var main = Fiber.Fork(() => InvokeAsync(Write("board", Boards.Endless), "--threads", "2", "--svg", svg, "--paths", paths));
        await _screen.Shows(@" [1-9][\d,]* laid \+ \d in hand \+ [\d,]+ waiting");
        await main.ThrowToAsync(new UserInterruptException()).Bounded();

        Assert.Equal(130, await main.JoinAsync().Bounded());
        var lines = File.ReadAllLines(paths);
        var laid = lines.Count(line => line.Length > 0);
        Assert.Equal(20_000, lines.Length);
        Assert.InRange(laid, 1, 19_999);
        Assert.Equal(laid, Shapes(svg, "polyline").Count());
        Assert.Contains($"routes    {laid} of 20000 (interrupted)", _screen.Text);
        Assert.Contains("valid     yes", _screen.Text);
    }

    [Fact]
    public void Summarize_InvalidSolution_SaysWhyAndFails()
    {
        var solution = new Solution(Boards.Parse(Boards.Cross), [null, null], new int[9], Attempts: 0);
        Assert.Equal(2, Command().Summarize(solution, TimeSpan.Zero, wasInterrupted: false));
        Assert.Contains("valid     no: the route from 0,1 to 2,1 has no path", _screen.Text);
    }

    [Theory]
    [InlineData("--threads takes a whole number from 1 to 64, not '0'", "--threads", "0")]
    [InlineData("not '65'", "--threads", "65")]
    [InlineData("not 'two'", "--threads", "two")]
    [InlineData("'--thread' looks like an option", "--thread")]
    [InlineData("cannot be empty", "")]
    [InlineData("Cannot read 'no-such-board': there is no such file", "no-such-board")]
    [InlineData("Cannot read '.': it is a folder", ".")]
    public async Task Invoke_BadArguments_NamesTheCause(string cause, params string[] args) => AssertRefused(cause, await InvokeAsync(args));

    [Theory]
    [InlineData("missing/out", "its folder does not exist")]
    [InlineData(".", "it is a folder")]
    [InlineData("board", "is named twice")]
    [InlineData("./old.svg", "is named twice")]
    public async Task Invoke_BadOutputPath_FailsBeforeRoutingAndChangesNothing(string paths, string cause)
    {
        var (board, svg) = (Write("board", Boards.Cross), Write("old.svg", "old"));
        AssertRefused(cause, await InvokeAsync(board, "--svg", svg, "--paths", PathOf(paths)));
        Assert.Empty(_screen.Text);
        Assert.Equal((Boards.Cross, "old"), (File.ReadAllText(board), File.ReadAllText(svg)));
    }

    [Fact]
    public async Task Invoke_OutputIsTheBoardByAnotherName_KeepsTheBoard()
    {
        // Making a link takes a privilege on Windows, where a change of case gives a second name instead.
        var board = Write("board", Boards.Cross);
        var alias = OperatingSystem.IsWindows() ? PathOf("BOARD") : File.CreateSymbolicLink(PathOf("link"), board).FullName;
        AssertRefused($"Cannot write '{alias}'", await InvokeAsync(board, "--svg", alias));
        Assert.Equal(Boards.Cross, File.ReadAllText(board));
    }

    [Theory]
    [InlineData(Boards.WalledIn, "Cannot lay the route from 0,0 to 4,4")]
    [InlineData("B 3 3\nP 3 3\nE\n", "line 2: the point 3,3 is off the board")]
    public async Task Invoke_BadBoard_LeavesTheOutputsAsTheyWere(string board, string cause)
    {
        var (svg, paths) = (Write("old.svg", "old"), PathOf("paths"));
        AssertRefused(cause, await InvokeAsync(Write("board", board), "--svg", svg, "--paths", paths));
        Assert.Equal("old", File.ReadAllText(svg));
        Assert.False(File.Exists(paths));
    }

    [Fact]
    public void UnusedName_NamesTaken_SkipsThem()
    {
        Assert.Equal(PathOf("router.svg"), OutputFile.UnusedName(PathOf("router"), "svg"));
        Write("router.svg", "");
        Write("router-2.svg", "");
        Assert.Equal(PathOf("router-3.svg"), OutputFile.UnusedName(PathOf("router"), "svg"));
    }

    private static IEnumerable<XElement> Shapes(string svg, string name) =>
        XDocument.Load(svg).Descendants(XName.Get(name, "http://www.w3.org/2000/svg"));

    private void AssertRefused(string cause, int exitCode)
    {
        Assert.Contains(cause, _errors.ToString());
        Assert.DoesNotContain("   at ", _errors.ToString());
        Assert.Equal(1, exitCode);
    }

    private RouterCommand Command() => new(
        AnsiConsole.Create(new()
        {
            Out = _screen,
            Ansi = AnsiSupport.Yes,
            Interactive = InteractionSupport.Yes,
            Enrichment = new() { UseDefaultEnrichers = false },
        }),
        _errors);

    private Task<int> InvokeAsync(params string[] args) => Command().InvokeAsync(args).Bounded();

    private string PathOf(string name) => Path.Join(_folder.FullName, name);

    private string Write(string name, string text)
    {
        File.WriteAllText(PathOf(name), text);
        return PathOf(name);
    }
}
