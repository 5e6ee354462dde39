using System.Numerics;

namespace Router;

/// <summary>What the workers left behind.</summary>
/// <param name="Board">What was to be routed.</param>
/// <param name="Paths">A path for each route, in the board's order; null where none was laid.</param>
/// <param name="Depths">Each cell's depth, as the transactions left it.</param>
/// <param name="Attempts">How many times a route's transaction began, whether or not it committed.</param>
internal sealed record Solution(Board Board, IReadOnlyList<Point[]?> Paths, IReadOnlyList<int> Depths, long Attempts)
{
    public int Laid => Paths.Count(path => path is not null);

    /// <summary>The sum of 2^depth - 1 over the cells.</summary>
    public BigInteger Cost => Depths
        .CountBy(depth => depth)
        .Aggregate(BigInteger.Zero, (sum, cells) => sum + (cells.Value * ((BigInteger.One << cells.Key) - 1)));

    /// <summary>Describes the first thing that is wrong, or returns null for a valid solution.</summary>
    /// <param name="allowUnlaid">Whether routes may lack a path, as they do after an interruption.</param>
    public string? FindFault(bool allowUnlaid = false)
    {
        var pathsThrough = new int[Board.CellCount];
        foreach (var (route, path) in Board.Routes.Zip(Paths))
        {
            if ((path is null ? (allowUnlaid ? null : "has no path") : FindFault(route, path)) is { } fault)
            {
                return $"{route} {fault}";
            }

            foreach (var point in path ?? [])
            {
                pathsThrough[Board.CellAt(point)]++;
            }
        }

        // This is where a lost update would show.
        foreach (var point in Board.Points)
        {
            var cell = Board.CellAt(point);
            if (Depths[cell] != pathsThrough[cell])
            {
                return $"the cell {point} has depth {Depths[cell]}, but the paths through it number {pathsThrough[cell]}";
            }
        }

        return null;
    }

    private string? FindFault(Route route, Point[] path) =>
        path.Length == 0 || path[0] != route.Start || path[^1] != route.End ? "does not join its ends"
        : !path.All(Board.Contains) ? "leaves the board"
        : path.Zip(path.Skip(1)).Any(step => step.First.DistanceTo(step.Second) != 1) ? "has a gap"
        : path.Skip(1).SkipLast(1).Any(Board.IsPad) ? "crosses a pad"
        : null;
}
