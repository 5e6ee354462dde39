namespace Router.Tests;

public sealed class PathFinderTests
{
    [Theory]
    [InlineData(1)]
    [InlineData(4)]
    [InlineData(40)]
    public void Find_RandomPadsAndDepths_IsAsCheapAsAnExhaustiveSearch(int deepest)
    {
        var random = new Random(deepest);
        for (var round = 0; round < 100; round++)
        {
            Point AnyPoint() => new(random.Next(13), random.Next(9));
            var routes = Enumerable.Range(0, 4).Select(_ => new Route(AnyPoint(), AnyPoint()));
            var board = new Board(13, 9, Enumerable.Range(0, 25).Select(_ => AnyPoint()), routes);
            var depths = Enumerable.Range(0, board.CellCount).Select(_ => random.Next(deepest + 1)).ToArray();
            var finder = new PathFinder(board);
            foreach (var route in board.Routes)
            {
                var reads = new List<int>();
                Assert.Equal(CheapestCost(board, route, depths), CostFound(finder, board, route, new Recorded(depths, reads), depths));
                Assert.Distinct(reads);
            }
        }
    }

    [Fact]
    public void Find_EmptyBoard_ReadsOnlyThePath()
    {
        var board = Boards.Parse("B 50 50\nJ 5 5 40 30");
        var reads = new List<int>();
        var path = new PathFinder(board).Find(board.Routes[0], new Recorded(new int[board.CellCount], reads));
        Assert.Equal(61, path.Length);
        Assert.Equal(path[1..^1].Select(board.CellAt), reads);
    }

    [Theory]
    [InlineData(63)]
    [InlineData(64)]
    [InlineData(100_000)]
    public void Find_CellTooDeepForALong_GoesRoundIt(int depth)
    {
        var board = Boards.Parse("B 3 2\nJ 0 0 2 0");
        var path = new PathFinder(board).Find(board.Routes[0], new Recorded(board.Depths(0, depth), []));
        Assert.Equal("0,0 0,1 1,1 2,1 2,0", string.Join(' ', path));
    }

    private static long? CostFound(PathFinder finder, Board board, Route route, Recorded source, int[] depths)
    {
        try
        {
            return finder.Find(route, source).Skip(1).Sum(point => 1L << depths[board.CellAt(point)]);
        }
        catch (RouterException)
        {
            return null;
        }
    }

    private static long? CheapestCost(Board board, Route route, int[] depths)
    {
        var settled = new HashSet<Point>();
        var queue = new PriorityQueue<Point, long>([(route.Start, 0)]);
        while (queue.TryDequeue(out var point, out var cost))
        {
            if (point == route.End)
            {
                return cost;
            }

            if (settled.Add(point) && (point == route.Start || !board.IsPad(point)))
            {
                var (x, y) = point;
                Point[] neighbours = [new(x - 1, y), new(x + 1, y), new(x, y - 1), new(x, y + 1)];
                queue.EnqueueRange(neighbours.Where(board.Contains).Select(next => (next, cost + (1L << depths[board.CellAt(next)]))));
            }
        }

        return null;
    }

    private readonly struct Recorded(int[] depths, List<int> reads) : IDepths
    {
        public int this[int cell]
        {
            get
            {
                reads.Add(cell);
                return depths[cell];
            }
        }
    }
}
