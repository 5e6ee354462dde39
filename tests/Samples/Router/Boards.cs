using System.Text;

namespace Router.Tests;

/// <summary>The boards that the tests share.</summary>
internal static class Boards
{
    /// <summary>Two routes that must cross in the middle: five cells, one of them at depth 2, so the cost is 4 + 3.</summary>
    public const string Cross = "B 3 3\nJ 0 1 2 1\nJ 1 0 1 2\nE\n";

    public const string CrossPaths = "0,1 1,1 2,1\n1,0 1,1 1,2\n";

    /// <summary>Its second route starts in a corner behind two pads.</summary>
    public const string WalledIn = "B 5 5\nP 1 0\nP 0 1\nJ 2 2 3 3\nJ 0 0 4 4\nE\n";

    /// <summary>Takes minutes, so a test can count on interrupting it: each search soon has to look at every cell.</summary>
    public static readonly string Endless = $"B 300 300\n{string.Concat(Enumerable.Repeat("J 0 0 299 299\n", 20_000))}E\n";

    public static Board Parse(string text, Action<string>? warn = null) => Parse(Encoding.UTF8.GetBytes(text), warn);

    public static Board Parse(byte[] bytes, Action<string>? warn = null) => BoardReader.Read(new MemoryStream(bytes), "board", warn);

    /// <summary>Puts depths that are given row by row where the board keeps them.</summary>
    public static int[] Depths(this Board board, params int[] rowByRow)
    {
        var depths = new int[board.CellCount];
        foreach (var (point, depth) in board.Points.Zip(rowByRow))
        {
            depths[board.CellAt(point)] = depth;
        }

        return depths;
    }

    public static async Task<Solution> RouteAsync(Board board, int threads)
    {
        var job = new RoutingJob(board, threads);
        await job.RunAsync().Bounded();
        return job.ToSolution();
    }
}
