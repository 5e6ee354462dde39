using System.Globalization;
using System.Text;

namespace Router;

/// <summary>Reads the text form of a board: B, P, J and E records, one a line.</summary>
internal sealed class BoardReader
{
    public const int MaxCharacters = 20_000_000;

    private readonly string _name;
    private readonly HashSet<Point> _pads = [];
    private readonly List<Route> _routes = [];
    private (int Width, int Height)? _size;
    private int _line;

    private BoardReader(string name) => _name = name;

    /// <summary>Reads UTF-8, or whichever encoding a byte-order mark names.</summary>
    /// <param name="stream">The text. It is left open.</param>
    /// <param name="name">What messages call the board.</param>
    /// <param name="warn">Is told when the board can be read, but may not be the whole of what was meant.</param>
    /// <exception cref="RouterException">The text is not a board.</exception>
    public static Board Read(Stream stream, string name, Action<string>? warn = null)
    {
        var reader = new BoardReader(name);
        return reader.ReadRecords(new StringReader(reader.Decode(stream)), warn);
    }

    private string Decode(Stream stream)
    {
        using var reader = new StreamReader(stream, leaveOpen: true);
        var text = new StringBuilder();
        var block = new char[4096];
        while (reader.Read(block) is > 0 and var count)
        {
            if (block.AsSpan(0, count).Contains('\0'))
            {
                throw new RouterException($"{_name} is not text, or is UTF-16 with no byte-order mark. Save the board as UTF-8.");
            }

            if (text.Append(block, 0, count).Length > MaxCharacters)
            {
                throw new RouterException($"{_name} is too long: a board file has at most {MaxCharacters:N0} characters.");
            }
        }

        return text.ToString();
    }

    private Board ReadRecords(TextReader text, Action<string>? warn)
    {
        string[]? fields;
        while ((fields = NextRecord(text)) is not (null or ["E" or "e"]))
        {
            Add(fields);
        }

        var (width, height) = _size ?? throw new RouterException($"{_name} holds no board. Start it with 'B width height'.");
        if (fields is null)
        {
            warn?.Invoke($"{_name} does not end with an 'E' line, so it may have been cut short.");
        }
        else if (NextRecord(text) is not null)
        {
            warn?.Invoke($"{_name}, line {_line}: everything after the 'E' line is ignored.");
        }

        return new Board(width, height, _pads, _routes);
    }

    private string[]? NextRecord(TextReader text)
    {
        while (text.ReadLine() is { } line)
        {
            _line++;
            var fields = line.Split('#', 2)[0].Split(default(char[]), StringSplitOptions.RemoveEmptyEntries);
            if (fields.Length > 0)
            {
                return fields;
            }
        }

        return null;
    }

    private void Add(string[] fields)
    {
        switch (fields)
        {
            case ["B" or "b", var width, var height]:
                _size = _size is null ? (Side(width), Side(height)) : throw Fault("the size is given twice. Keep one 'B' line.");
                break;
            case ["P" or "p", var x, var y]:
                _pads.Add(PointAt(x, y));
                break;
            case ["J" or "j", var ax, var ay, var bx, var by]:
                _routes.Add(_routes.Count < Board.MaxRoutes
                    ? new Route(PointAt(ax, ay), PointAt(bx, by))
                    : throw Fault($"a board has at most {Board.MaxRoutes:N0} routes."));
                break;
            default:
                var expected = fields[0].ToUpperInvariant() switch
                {
                    "B" => "'B width height'",
                    "P" => "'P x y'",
                    "J" => "'J ax ay bx by'",
                    "E" => "'E' alone",
                    _ => "B, P, J, E or a # comment, with spaces between the fields",
                };
                throw Fault($"expected {expected}, but found {Quote(string.Join(' ', fields))}.");
        }
    }

    private int Side(string field) => Number(field) is >= 1 and <= Board.MaxSide and var side
        ? side
        : throw Fault($"a board's width and height are each from 1 to {Board.MaxSide:N0}, not {Quote(field)}.");

    private Point PointAt(string x, string y)
    {
        var (width, height) = _size ?? throw Fault("the size must come first. Start the board with 'B width height'.");
        var point = new Point(Number(x), Number(y));
        return point.X >= 0 && point.X < width && point.Y >= 0 && point.Y < height
            ? point
            : throw Fault($"the point {point} is off the board, which runs from 0,0 to {new Point(width - 1, height - 1)}.");
    }

    private int Number(string field) => int.TryParse(field, NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out var number)
        ? number
        : throw Fault($"expected a whole number up to {Board.MaxSide:N0}, but found {Quote(field)}.");

    private RouterException Fault(string cause) => new($"{_name}, line {_line}: {cause}");

    // The text goes to a terminal, which would obey its control characters and hide its invisible ones.
    private static string Quote(string text)
    {
        const int Longest = 40;
        var shown = text.Take(Longest).Select(c => c is >= ' ' and <= '~' || char.IsLetterOrDigit(c) ? $"{c}" : $"\\u{(int)c:X4}");
        return $"'{string.Concat(shown)}{(text.Length > Longest ? "..." : "")}'";
    }
}
