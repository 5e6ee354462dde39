namespace Router;

/// <summary>Makes up a board: a grid of chips, with buses between chips that are near each other.</summary>
internal static class BoardGenerator
{
    private const int PinsInRow = 12;
    private const int PinPitch = 4;
    private const int ChipWidth = (PinsInRow - 1) * PinPitch;
    private const int ChipHeight = 12;
    private const int SiteWidth = 80;
    private const int SiteHeight = 56;
    private const int Margin = 8;
    private const int BusWidth = 4;

    /// <summary>The same arguments always give the same board. No two pads touch, so every route can be laid.</summary>
    /// <param name="columns">How many chips there are across.</param>
    /// <param name="rows">How many chips there are down.</param>
    /// <param name="seed">Picks one of the boards of this size.</param>
    /// <param name="reach">How many chips away a bus may lead.</param>
    public static Board Generate(int columns, int rows, int seed, int reach = 3)
    {
        var random = new Random(seed);
        var ports = (
            from row in Enumerable.Range(0, rows)
            from column in Enumerable.Range(0, columns)
            from pins in PlaceChip(column, row, random).Chunk(BusWidth)
            select (Site: new Point(column, row), Pins: pins)).ToArray();
        random.Shuffle(ports);

        var routes = new List<Route>();
        var free = ports.ToList();
        while (free is [var from, ..])
        {
            free.RemoveAt(0);
            var partner = free.FindIndex(port => port.Site.DistanceTo(from.Site) is > 0 and var distance && distance <= reach);
            if (partner >= 0)
            {
                routes.AddRange(from.Pins.Zip(free[partner].Pins, (start, end) => new Route(start, end)));
                free.RemoveAt(partner);
            }
        }

        return new Board(columns * SiteWidth, rows * SiteHeight, ports.SelectMany(port => port.Pins), routes);
    }

    private static IEnumerable<Point> PlaceChip(int column, int row, Random random)
    {
        var left = (column * SiteWidth) + random.Next(Margin, SiteWidth - ChipWidth - Margin);
        var top = (row * SiteHeight) + random.Next(Margin, SiteHeight - ChipHeight - Margin);
        return
            from y in new[] { top, top + ChipHeight }
            from pin in Enumerable.Range(0, PinsInRow)
            select new Point(left + (pin * PinPitch), y);
    }
}
