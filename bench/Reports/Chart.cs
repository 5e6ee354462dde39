using System.Xml.Linq;

namespace Stm.Bench;

/// <summary>Draws each ratio that has a target as a bar from 1, on a logarithmic scale, with its spread and its "must".</summary>
internal static class Chart
{
    private const int Width = 960, PlotLeft = 470, PlotRight = 880, Top = 92, RowHeight = 24;
    private const string Ink = "#1f2328", Faint = "#656d76", Grid = "#d8dee4", Holds = "#2f7ed8", Missed = "#e0701a";

    private static readonly XNamespace Svg = "http://www.w3.org/2000/svg";

    public static XElement Draw(IEnumerable<Verdict> verdicts)
    {
        Verdict[] rows = [.. verdicts.Where(verdict => verdict.Target is RatioTarget)];
        double[] figures = [0.5, 2, .. rows.SelectMany(row => (double[])[row.Figure.Low, row.Figure.High, row.Target.Must])];
        double least = figures.Min() / 1.15, most = figures.Max() * 1.15;
        int bottom = Top + (rows.Length * RowHeight), height = bottom + 16;

        var ticks =
            from power in Enumerable.Range(-4, 8)
            from digit in (double[])[1, 3]
            let tick = Math.Round(digit * Math.Pow(10, power), 4)
            where tick >= least && tick <= most
            select tick;

        return Element(
            "svg",
            [("width", Width), ("height", height), ("viewBox", $"0 0 {Width} {height}"), ("font-family", "Helvetica, Arial, sans-serif"), ("font-size", 13)],
            Element("title", [], "Time relative to each baseline"),
            Box(0, 0, Width, height, "#ffffff"),
            Text(16, 28, "Time relative to each baseline: left of 1 is faster", Ink, ("font-size", 16), ("font-weight", "bold")),
            Legend(),
            rows.Select((_, index) => index % 2 == 0 ? Box(8, Top + (index * RowHeight), Width - 16, RowHeight, "#f6f8fa") : null),
            ticks.Select(tick => (XElement[])
            [
                Line(X(tick), Top - 4, X(tick), bottom, tick == 1 ? Faint : Grid),
                Text(X(tick), Top - 10, $"{tick}×", Faint, ("text-anchor", "middle")),
            ]),
            rows.Select((row, index) => Row(row, Top + ((index + 0.5) * RowHeight))));

        double X(double ratio) => Math.Round(PlotLeft + ((PlotRight - PlotLeft) * Math.Log(ratio / least) / Math.Log(most / least)), 1);

        XElement[] Row(Verdict row, double y)
        {
            var (median, low, high) = row.Figure;
            return
            [
                Text(16, y + 4, row.Workload.Name, Ink),
                Text(150, y + 4, $"{row.Target.Subject} / {row.Against}", Faint),
                Box(Math.Min(X(1), X(median)), y - 7, Math.Round(Math.Abs(X(median) - X(1)), 1), 14, row.Meets(row.Target.Must) ? Holds : Missed),
                Line(X(low), y, X(high), y, Ink),
                Limit(X(row.Target.Must), y),
                Text(Width - 20, y + 4, $"{Markdown.Number(median)}×", Ink, ("text-anchor", "end")),
            ];
        }
    }

    private static XElement[] Legend() =>
    [
        Box(16, 43, 18, 12, Holds), Text(40, 54, "median, within its target", Faint),
        Box(216, 43, 18, 12, Missed), Text(240, 54, "median, past its target", Faint),
        Line(404, 49, 428, 49, Ink), Text(434, 54, "range of the rounds", Faint),
        Limit(584, 49), Text(596, 54, "target", Faint),
    ];

    private static XElement Limit(double x, double y) =>
        Element("path", [("d", $"M{x} {y - 5}l5 5l-5 5l-5 -5z"), ("fill", "#ffffff"), ("stroke", Ink)]);

    private static XElement Box(double x, double y, double width, double height, string fill) =>
        Element("rect", [("x", x), ("y", y), ("width", width), ("height", height), ("fill", fill)]);

    private static XElement Line(double x1, double y1, double x2, double y2, string stroke) =>
        Element("line", [("x1", x1), ("y1", y1), ("x2", x2), ("y2", y2), ("stroke", stroke)]);

    private static XElement Text(double x, double y, string text, string fill, params (string, object)[] more) =>
        Element("text", [("x", x), ("y", y), ("fill", fill), .. more], text);

    private static XElement Element(string name, (string Name, object Value)[] attributes, params object[] content) =>
        new(Svg + name, attributes.Select(attribute => new XAttribute(attribute.Name, attribute.Value)), content);
}
