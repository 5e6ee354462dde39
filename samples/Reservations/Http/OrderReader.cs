using System.Diagnostics.CodeAnalysis;
using System.Globalization;
using System.Text;
using System.Text.Json;
using System.Text.Unicode;

namespace Reservations;

/// <summary>Turns a request into an <see cref="Order"/>, or throws a <see cref="BadHttpRequestException"/> that names the cause.</summary>
internal static class OrderReader
{
    private const int MaxIdLength = 64;
    private const int MaxCustomerLength = 100;
    private const int MaxWaitSeconds = 300;
    private const string Shape = """The body must be a JSON object such as {"customer": "me", "seats": [1, 2]}.""";

    private static readonly string[] Fields = ["customer", "seats", "count", "waitSeconds"];

    public static string CheckId(string id)
    {
        Require(
            id.Length <= MaxIdLength && id.All(c => char.IsAsciiLetterOrDigit(c) || c is '-' or '_'),
            $"An id is 1 to {MaxIdLength} ASCII letters, digits, '-' or '_'. A UUID will do.");
        return id;
    }

    public static async Task<Order> ReadAsync(string id, Stream json, int capacity, CancellationToken cancellationToken)
    {
        CheckId(id);
        using var bytes = new MemoryStream();
        await json.CopyToAsync(bytes, cancellationToken);
        var body = Parse(bytes.ToArray());
        var customer = Field(body, "customer", $"text of 1 to {MaxCustomerLength} characters", Name);
        var seats = Field(body, "seats", $"a list of one or more seat numbers from 1 to {capacity}", SeatList);
        var count = Field(body, "count", $"a whole number from 1 to {capacity}", InHall);
        var wait = Field(body, "waitSeconds", $"a number from 0 to {MaxWaitSeconds}", json => Number(json, 0, MaxWaitSeconds));

        Require(customer is not null, "'customer' is missing.");
        Require((seats is null) != (count is null), "Give either 'seats', to name them, or 'count', for any that are free.");
        seats ??= [];
        Require(seats.Distinct().Count() == seats.Length, "'seats' names the same seat twice.");
        return new Order(id, customer, count ?? seats.Length, [.. seats.Order()], TimeSpan.FromSeconds(wait ?? 0));

        int? InHall(JsonElement json) => Number(json, 1, capacity) is { } number && double.IsInteger(number) ? (int)number : null;

        int[]? SeatList(JsonElement json) =>
            json.Deserialize<JsonElement[]>()!.Select(InHall).ToArray() is [_, ..] list && !list.Contains(null) ? [.. list.OfType<int>()] : null;
    }

    private static string? Name(JsonElement json) =>
        json.Deserialize<string>() is { Length: <= MaxCustomerLength } text && !string.IsNullOrWhiteSpace(text) ? text : null;

    // A form sends "2" for 2, and a language with one kind of number may send 2.0.
    private static double? Number(JsonElement json, double least, double most)
    {
        var text = json.ValueKind == JsonValueKind.String ? json.Deserialize<string>() : json.GetRawText();
        return double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var number) && number >= least && number <= most ? number : null;
    }

    private static Dictionary<string, JsonElement> Parse(ReadOnlySpan<byte> bytes)
    {
        // UTF-16 with no byte-order mark can be valid UTF-8, but is full of zeros.
        Require(Utf8.IsValid(bytes) && !bytes.Contains((byte)0), "The body is not UTF-8 text. Send it as UTF-8, not as UTF-16 or a code page such as Windows-1252.");
        Dictionary<string, JsonElement>? sent;
        try
        {
            sent = JsonSerializer.Deserialize<Dictionary<string, JsonElement>>(
                bytes.StartsWith(Encoding.UTF8.Preamble) ? bytes[Encoding.UTF8.Preamble.Length..] : bytes, JsonSerializerOptions.Strict);
        }
        catch (JsonException error)
        {
            throw new BadHttpRequestException(
                $"{Shape} It has bad JSON or a repeated field at line {error.LineNumber + 1}, byte {error.BytePositionInLine + 1}.");
        }

        Require(sent is not null, Shape);
        var body = new Dictionary<string, JsonElement>(StringComparer.OrdinalIgnoreCase);
        foreach (var (name, value) in sent)
        {
            Require(Fields.Contains(name, body.Comparer), $"'{name}' is not a field. The fields are {string.Join(", ", Fields)}.");
            Require(body.TryAdd(name, value), $"'{name}' is a repeated field: upper and lower case count as the same.");
        }

        return body;
    }

    /// <summary>Returns null for a field that is absent or null. <paramref name="read"/> returns null for a value that breaks the rule.</summary>
    private static T? Field<T>(Dictionary<string, JsonElement> body, string name, string rule, Func<JsonElement, T> read)
    {
        if (!body.TryGetValue(name, out var json) || json.ValueKind == JsonValueKind.Null)
        {
            return default;
        }

        var complaint = $"'{name}' must be {rule}.";
        try
        {
            return read(json) ?? throw new BadHttpRequestException(complaint);
        }
        catch (JsonException error)
        {
            throw new BadHttpRequestException(complaint, error);
        }
    }

    private static void Require([DoesNotReturnIf(false)] bool condition, string complaint)
    {
        if (!condition)
        {
            throw new BadHttpRequestException(complaint);
        }
    }
}
