using System.Collections;
using System.Globalization;
using System.Runtime.CompilerServices;
using System.Text;

namespace Stm.Coyote;

/// <summary>Puts the user's values into a few words on one line, whatever their <c>ToString</c> does.</summary>
internal sealed class Values
{
    private const int Longest = 60, MostItems = 8, DeepestNesting = 3;

    private static readonly TimeSpan s_patience = TimeSpan.FromSeconds(5);

    private bool _hasHung;

    public static string NameOf(Type type) => type.Name.Split('`')[0];

    /// <summary>Escapes whatever could end a line, move the cursor or turn the text around, and cuts what is too long.</summary>
    public static string Clean(string text, int longest = Longest)
    {
        var clean = new StringBuilder();
        foreach (var rune in text.EnumerateRunes())
        {
            if (clean.Length >= longest)
            {
                return clean.Append("...").ToString();
            }

            clean.Append(Rune.GetUnicodeCategory(rune) switch
            {
                UnicodeCategory.Control or UnicodeCategory.Format or UnicodeCategory.LineSeparator or UnicodeCategory.ParagraphSeparator =>
                    rune.Value switch { '\n' => @"\n", '\r' => @"\r", '\t' => @"\t", var code => $@"\u{code:x4}" },
                _ => rune.ToString(),
            });
        }

        return clean.ToString();
    }

    public string Show(object? value)
    {
        if (value is null or string or Enum || value.GetType().IsPrimitive)
        {
            return Clean(Describe(value, 0));
        }

        // A ToString that reads a variable may wait for ever on a commit that the end of the schedule cut short.
        string? text = null;
        if (!_hasHung)
        {
            var thread = new Thread(() => text = Describe(value, 0)) { IsBackground = true };
            thread.Start();
            _hasHung = !thread.Join(s_patience);
        }

        return Clean(text ?? NameOf(value.GetType()));
    }

    private static string Describe(object? value, int depth)
    {
        try
        {
            return value switch
            {
                null => "null",
                string text => $"\"{text}\"",
                bool truth => truth ? "true" : "false",
                Delegate => "...",
                Exception => NameOf(value.GetType()),
                ITuple tuple when depth < DeepestNesting => $"({List(Enumerable.Range(0, tuple.Length).Select(index => tuple[index]))})",
                IFormattable formattable => formattable.ToString(null, CultureInfo.InvariantCulture),
                _ when value.ToString() is { } text && text != value.GetType().ToString() => text,
                IEnumerable items when depth < DeepestNesting && IsStored(items) => $"[{List(items.Cast<object?>())}]",
                _ => NameOf(value.GetType()),
            };
        }
        catch (Exception exception)
        {
            return $"<{NameOf(value!.GetType())}.ToString threw {exception.GetType().Name}>";
        }

        string List(IEnumerable<object?> items) =>
            string.Join(", ", items.Take(MostItems + 1).Select((item, index) => index == MostItems ? "..." : Describe(item, depth + 1)));
    }

    // Going through a query would run it.
    private static bool IsStored(IEnumerable items) =>
        items is ICollection || items.GetType().Namespace?.StartsWith("System.Collections", StringComparison.Ordinal) == true;
}
