using System.Diagnostics.CodeAnalysis;
using System.Text.Json;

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
        var body = await ParseAsync(json, cancellationToken);
        var customer = Field<string>(body, "customer", $"text of 1 to {MaxCustomerLength} characters", IsName);
        var seats = Field<int[]>(body, "seats", $"a list of one or more seat numbers from 1 to {capacity}", seats => seats.Length > 0 && seats.All(IsInHall));
        var count = Field<int?>(body, "count", $"a whole number from 1 to {capacity}", count => IsInHall(count!.Value));
        var wait = Field<double>(body, "waitSeconds", $"a number from 0 to {MaxWaitSeconds}", seconds => seconds is >= 0 and <= MaxWaitSeconds);

        Require(customer is not null, "'customer' is missing.");
        Require((seats is null) != (count is null), "Give either 'seats', to name them, or 'count', for any that are free.");
        seats ??= [];
        Require(seats.Distinct().Count() == seats.Length, "'seats' names the same seat twice.");
        return new Order(id, customer, count ?? seats.Length, [.. seats.Order()], TimeSpan.FromSeconds(wait));

        bool IsInHall(int number) => number >= 1 && number <= capacity;

        static bool IsName(string text) => !string.IsNullOrWhiteSpace(text) && text.Length <= MaxCustomerLength;
    }

    private static async Task<Dictionary<string, JsonElement>> ParseAsync(Stream json, CancellationToken cancellationToken)
    {
        Dictionary<string, JsonElement>? body;
        try
        {
            body = await JsonSerializer.DeserializeAsync<Dictionary<string, JsonElement>>(json, JsonSerializerOptions.Strict, cancellationToken);
        }
        catch (JsonException error)
        {
            throw new BadHttpRequestException(
                $"{Shape} It has bad JSON or a repeated field at line {error.LineNumber + 1}, byte {error.BytePositionInLine + 1}.");
        }

        Require(body is not null, Shape);
        var unknown = body.Keys.Except(Fields).FirstOrDefault();
        Require(unknown is null, $"'{unknown}' is not a field. The fields are {string.Join(", ", Fields)}.");
        return body;
    }

    /// <summary>Returns the default for a field that is absent or null.</summary>
    private static T? Field<T>(Dictionary<string, JsonElement> body, string name, string rule, Func<T, bool> isValid)
    {
        if (!body.TryGetValue(name, out var json) || json.ValueKind == JsonValueKind.Null)
        {
            return default;
        }

        var complaint = $"'{name}' must be {rule}.";
        try
        {
            var value = json.Deserialize<T>()!;
            Require(isValid(value), complaint);
            return value;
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
