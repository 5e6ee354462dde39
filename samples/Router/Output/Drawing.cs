using System.Xml.Linq;

namespace Router;

/// <summary>Draws a solution as SVG, one unit a cell.</summary>
internal static class Drawing
{
    private const int LeastPixels = 1200;

    private static readonly XNamespace Svg = "http://www.w3.org/2000/svg";
    private static readonly string[] WireColours = ["#5ec8f2", "#7ddf8a", "#ff8f70", "#c9a0ff", "#ff8fc7", "#e8eef2"];

    public static string Of(Solution solution)
    {
        var board = solution.Board;
        var scale = (int)Math.Ceiling((double)LeastPixels / Math.Max(board.Width, board.Height));
        var wires = solution.Paths.Index().Where(path => path.Item is not null).Select(path =>
            Element("polyline", [("points", string.Join(' ', Corners(path.Item!))), ("stroke", WireColours[path.Index % WireColours.Length])]));
        var pads = board.Pads.Select(pad => Element("circle", [("cx", pad.X), ("cy", pad.Y), ("r", PadRadius(scale))]));

        return Element(
            "svg",
            [("width", board.Width * scale), ("height", board.Height * scale), ("viewBox", $"-0.5 -0.5 {board.Width} {board.Height}")],
            Element("title", [], $"{solution.Laid} of {board.Routes.Count} routes"),
            Element("rect", [("x", -0.5), ("y", -0.5), ("width", board.Width), ("height", board.Height), ("fill", "#0c231c")]),
            Element("g", [("fill", "none"), ("stroke-width", 0.5), ("stroke-opacity", 0.85), ("stroke-linejoin", "round")], wires),
            Element("g", [("fill", "#ffd257")], pads)) + "\n";
    }

    // Where cells are only a pixel or two across, a pad that kept to its own could not be seen.
    private static double PadRadius(int scale) => scale < 4 ? 0.9 : 0.45;

    private static IEnumerable<Point> Corners(Point[] path) => path.Where((_, i) =>
        i == 0 || i == path.Length - 1 || (path[i - 1].X != path[i + 1].X && path[i - 1].Y != path[i + 1].Y));

    private static XElement Element(string name, (string Name, object Value)[] attributes, params object[] content) =>
        new(Svg + name, attributes.Select(attribute => new XAttribute(attribute.Name, attribute.Value)), content);
}
