namespace Router;

/// <summary>Finds cheapest paths, where entering a cell costs 2^depth and pads are walls. Each thread needs its own.</summary>
/// <remarks>
/// Every depth that a search reads is a chance of a conflict, so it reads few. It is Lee's wavefront steered by the
/// distance left (A*), and it assumes that a cell is empty until the cell is the most promising one: only then does it
/// read the depth, once. A search starts by forgetting the last, so one that was abandoned halfway does no harm.
/// </remarks>
internal sealed class PathFinder(Board board)
{
    /// <summary>Deeper cells cost no more than this one, so that a path over every cell of the largest board fits a long.</summary>
    public const int DearestDepth = 40;

    private static readonly Point[] Headings = [new(1, 0), new(0, 1), new(-1, 0), new(0, -1)];

    private readonly Frontier<Step> _frontier = new();
    private readonly int[] _enteredInSearch = new int[board.CellCount];
    private readonly byte[] _enteredHeading = new byte[board.CellCount];

    /// <summary>How many searches were begun.</summary>
    public int Searches { get; private set; }

    /// <summary>Returns the cells from the route's start to its end.</summary>
    /// <exception cref="RouterException">Pads wall one end off from the other.</exception>
    public Point[] Find<TDepths>(Route route, TDepths depths)
        where TDepths : struct, IDepths, allows ref struct
    {
        Searches++;
        _frontier.Clear();
        _frontier.Add(new Step(route.Start, heading: 0, isPaidFor: true), extra: 0);
        while (_frontier.TryTakeCheapest(out var step))
        {
            if (!step.IsPaidFor)
            {
                var cell = board.CellAt(step.To);
                if (_enteredInSearch[cell] == Searches)
                {
                    continue;
                }

                (_enteredInSearch[cell], _enteredHeading[cell]) = (Searches, step.Heading);
                if (depths[cell] is > 0 and var depth)
                {
                    _frontier.Add(new Step(step.To, step.Heading, isPaidFor: true), extra: (1L << Math.Min(depth, DearestDepth)) - 1);
                    continue;
                }
            }

            // Every path pays the same for the end itself.
            if (step.To.DistanceTo(route.End) <= 1)
            {
                return TraceBack(route, step.To);
            }

            AddNeighbours(step, route.End);
        }

        throw new RouterException($"Cannot lay {route}: other pads wall one end off from the other.");
    }

    private void AddNeighbours(Step step, Point end)
    {
        var here = step.To;
        var distance = here.DistanceTo(end);

        // Straight on is added last, and so tried first: a staircase costs the same but blocks more later routes.
        for (var turn = 1; turn <= 4; turn++)
        {
            var heading = (step.Heading + turn) & 3;
            var next = new Point(here.X + Headings[heading].X, here.Y + Headings[heading].Y);
            if (board.Contains(next) && _enteredInSearch[board.CellAt(next)] != Searches && !board.IsPad(next))
            {
                _frontier.Add(new Step(next, heading, isPaidFor: false), extra: 1 + next.DistanceTo(end) - distance);
            }
        }
    }

    private Point[] TraceBack(Route route, Point last)
    {
        List<Point> path = last == route.End ? [] : [route.End];
        for (var point = last; point != route.Start;)
        {
            path.Add(point);
            var heading = Headings[_enteredHeading[board.CellAt(point)]];
            point = new Point(point.X - heading.X, point.Y - heading.Y);
        }

        path.Add(route.Start);
        path.Reverse();
        return [.. path];
    }

    /// <summary>A move into a cell, packed into one word: a search makes millions.</summary>
    private readonly struct Step(Point to, int heading, bool isPaidFor)
    {
        private readonly int _bits = (to.X << 16) | (to.Y << 3) | (heading << 1) | (isPaidFor ? 1 : 0);

        public Point To => new(_bits >> 16, (_bits & 0xFFFF) >> 3);

        public byte Heading => (byte)((_bits >> 1) & 3);

        /// <summary>Whether its cost includes the cell's depth yet.</summary>
        public bool IsPaidFor => (_bits & 1) != 0;
    }
}
