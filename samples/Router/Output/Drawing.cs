using System.Xml.Linq;

namespace Router;

/// <summary>Draws a solution as SVG, one unit a cell.</summary>
internal static class Drawing
{
    private const int LeastPixels = 1200;
    private const int BusSpacing = 4;
    private const string BoardColour = "#0b2b22";

    private static readonly XNamespace Svg = "http://www.w3.org/2000/svg";
    private static readonly string[] WireColours = ["#4fd1ff", "#7bf58c", "#ff8a5c", "#c9a0ff", "#ff7ac0", "#f2f6f8"];

    public static string Of(Solution solution)
    {
        var board = solution.Board;
        var scale = (int)Math.Ceiling((double)LeastPixels / Math.Max(board.Width, board.Height));
        var buses = NumberBuses(board.Routes);
        var wires = solution.Paths.Index().Where(path => path.Item is not null).Select(path =>
            Element("polyline", [("points", string.Join(' ', Corners(path.Item!))), ("stroke", WireColours[buses[path.Index] % WireColours.Length])]));
        var pads = board.Pads.Select(pad => Element("circle", [("cx", pad.X), ("cy", pad.Y), ("r", PadRadius(scale))]));

        return Element(
            "svg",
            [("width", board.Width * scale), ("height", board.Height * scale), ("viewBox", $"-0.5 -0.5 {board.Width} {board.Height}")],
            Element("title", [], $"{solution.Laid} of {board.Routes.Count} routes"),
            Element("rect", [("x", -0.5), ("y", -0.5), ("width", board.Width), ("height", board.Height), ("fill", BoardColour)]),
            Element("g", [("fill", "none"), ("stroke-width", 0.6), ("stroke-linejoin", "round")], wires),
            Element("g", [("fill", BoardColour), ("stroke", "#ffd257"), ("stroke-width", PadRadius(scale))], pads)) + "\n";
    }

    // Where cells are only a few pixels across, a pad that kept to its own could not be seen.
    private static double PadRadius(int scale) => scale < 10 ? 0.55 : 0.3;

    // Routes that follow each other in the list, and run between neighbouring pads, are a bus. One colour lets the eye follow it.
    private static int[] NumberBuses(IReadOnlyList<Route> routes)
    {
        var buses = new int[routes.Count];
        for (var i = 1; i < buses.Length; i++)
        {
            var (route, last) = (routes[i], routes[i - 1]);
            var step = new Point(route.Start.X - last.Start.X, route.Start.Y - last.Start.Y);
            var isAlongside = route.End == new Point(last.End.X + step.X, last.End.Y + step.Y) && route.Start.DistanceTo(last.Start) <= BusSpacing;
            buses[i] = buses[i - 1] + (isAlongside ? 0 : 1);
        }

        return buses;
    }

    private static IEnumerable<Point> Corners(Point[] path) => path.Where((_, i) =>
        i == 0 || i == path.Length - 1 || (path[i - 1].X != path[i + 1].X && path[i - 1].Y != path[i + 1].Y));

    private static XElement Element(string name, (string Name, object Value)[] attributes, params object[] content) =>
        new(Svg + name, attributes.Select(attribute => new XAttribute(attribute.Name, attribute.Value)), content);
}
