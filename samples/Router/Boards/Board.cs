namespace Router;

/// <summary>A grid, its pads, and the routes to lay on it. It never changes.</summary>
internal sealed class Board
{
    public const int MaxSide = 2_000;
    public const int MaxRoutes = 100_000;

    private const int StripWidth = 8;

    private readonly bool[] _isPad;

    public Board(int width, int height, IEnumerable<Point> pads, IEnumerable<Route> routes)
    {
        (Width, Height, Routes) = (width, height, [.. routes]);
        Pads = [.. pads.Concat(Routes.SelectMany(route => new[] { route.Start, route.End })).Distinct()];
        _isPad = new bool[CellCount];
        foreach (var pad in Pads)
        {
            _isPad[CellAt(pad)] = true;
        }
    }

    public int Width { get; }

    public int Height { get; }

    /// <summary>The length of an array that has an element for each cell. A few at the right edge may be spare.</summary>
    public int CellCount => (Width + StripWidth - 1) / StripWidth * StripWidth * Height;

    /// <summary>Every pad once, the ends of the routes included.</summary>
    public IReadOnlyList<Point> Pads { get; }

    public IReadOnlyList<Route> Routes { get; }

    public IEnumerable<Point> Points => from y in Enumerable.Range(0, Height) from x in Enumerable.Range(0, Width) select new Point(x, y);

    public bool Contains(Point point) => (uint)point.X < (uint)Width && (uint)point.Y < (uint)Height;

    /// <summary>The point's position in an array of cells.</summary>
    /// <remarks>Cells are stored in upright strips. Row by row, each step up or down would land on another page of memory.</remarks>
    public int CellAt(Point point) => ((point.X & -StripWidth) * Height) + (point.Y * StripWidth) + (point.X & (StripWidth - 1));

    public bool IsPad(Point point) => _isPad[CellAt(point)];

    /// <summary>The positions in <see cref="Routes"/>, in the order in which to lay them.</summary>
    public int[] ShortestFirst()
    {
        // Routes of one length tend to be the wires of one bus. Taken as listed, they would be laid side by side
        // at the same moment, and conflict.
        var order = Enumerable.Range(0, Routes.Count).ToArray();
        new Random(Seed: 1).Shuffle(order);
        return [.. order.OrderBy(route => Routes[route].Length)];
    }
}
