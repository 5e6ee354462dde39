using Stm.Exceptions;

namespace Router.Tests;

public sealed class RoutingJobTests
{
    private static readonly Board Generated = BoardGenerator.Generate(columns: 4, rows: 4, seed: 7);

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(8)]
    public async Task Run_GeneratedBoard_LaysEveryRouteValidly(int threads)
    {
        var solution = await Boards.RouteAsync(Generated, threads);
        Assert.Null(solution.FindFault());
        Assert.InRange(solution.Laid, 150, 192);
        Assert.InRange(solution.Attempts, solution.Laid, threads == 1 ? solution.Laid : long.MaxValue);
    }

    [Fact]
    public async Task Run_EveryRouteThroughOneCorridor_LosesNoUpdate()
    {
        var solution = await Boards.RouteAsync(new Board(200, 1, [], Enumerable.Repeat(new Route(new(0, 0), new(199, 0)), 500)), threads: 4);
        Assert.Equal(Enumerable.Repeat(500, 200), solution.Depths);
    }

    [Fact]
    public async Task Run_LongRouteListedFirst_LaysTheShortOneFirst()
    {
        // Both want the middle row, and whichever comes second is better off going round.
        var solution = await Boards.RouteAsync(Boards.Parse("B 9 3\nJ 0 1 8 1\nJ 1 0 7 0\nP 2 0\nP 6 0\nP 4 0"), threads: 1);
        Assert.Equal([11, 9], solution.Paths.Select(path => path!.Length));
        Assert.Contains(new Point(4, 2), solution.Paths[0]!);
    }

    [Fact]
    public async Task Run_RouteWalledIn_FailsNamingIt()
    {
        var error = await Assert.ThrowsAsync<RouterException>(() => Boards.RouteAsync(Boards.Parse(Boards.WalledIn), threads: 2));
        Assert.StartsWith("Cannot lay the route from 0,0 to 4,4", error.Message);
    }

    [Fact]
    public async Task ReadProgress_WhileWorkersRun_AlwaysAddsUp()
    {
        // Paths of one length make the cells laid a known multiple of the routes laid.
        var routes = Enumerable.Range(0, 5_000).Select(i => new Route(new(i % 100 * 2, i / 100), new((i % 100 * 2) + 1, i / 100)));
        var job = new RoutingJob(new Board(200, 50, [], routes), threads: 3);
        var run = job.RunAsync().Bounded();
        await Patience.OnThread(() =>
        {
            while (!run.IsCompleted)
            {
                var (waiting, inHand, laid, cells) = job.ReadProgress();
                Assert.Equal((5_000, 2L * laid), (waiting + inHand + laid, cells));
            }
        });
        await run;
        Assert.Equal(new Tally(Waiting: 0, InHand: 0, Laid: 5_000, Cells: 10_000), job.ReadProgress());
    }

    [Fact]
    public async Task Run_Interrupted_StopsWithAValidPart()
    {
        var board = Boards.Parse(Boards.Endless);
        var job = new RoutingJob(board, threads: 2);
        var fiber = Fiber.Fork(job.RunAsync);
        Patience.Until(() => job.ReadProgress().Laid > 0);
        await fiber.CancelAsync().Bounded();

        var solution = job.ToSolution();
        Assert.Null(solution.FindFault(allowUnlaid: true));
        Assert.InRange(solution.Laid, 1, board.Routes.Count - 1);
        Assert.Equal(solution.Laid, job.ReadProgress().Laid);
    }

    [Fact]
    public void Generate_SameSeed_GivesTheSameBoard()
    {
        Assert.Equal(Generated.Routes, BoardGenerator.Generate(columns: 4, rows: 4, seed: 7).Routes);
        Assert.NotEqual(Generated.Routes, BoardGenerator.Generate(columns: 4, rows: 4, seed: 8).Routes);
    }
}
