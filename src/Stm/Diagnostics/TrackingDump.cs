using System.Globalization;
using System.Text;

namespace Stm;

/// <summary>The fibers and waiting transactions of the process, from <see cref="Tracking.Dump"/>. It keeps none of them alive.</summary>
public sealed class TrackingDump
{
    private const int MostVariablesShown = 12;

    internal TrackingDump(bool isEnabled, TrackedFiber[] fibers, TrackedTransaction[] transactions) =>
        (IsEnabled, Fibers, Transactions) = (isEnabled, fibers, transactions);

    /// <summary>Whether tracking was on. If it was not, empty lists prove nothing.</summary>
    public bool IsEnabled { get; }

    /// <summary>The fibers that have not finished, in the order in which they were started.</summary>
    public IReadOnlyList<TrackedFiber> Fibers { get; }

    /// <summary>The transactions that are waiting, the longest wait first.</summary>
    public IReadOnlyList<TrackedTransaction> Transactions { get; }

    /// <summary>Returns the dump as text for people, with one line for each fiber and transaction. The layout may change.</summary>
    public override string ToString()
    {
        var text = new StringBuilder();
        if (!IsEnabled)
        {
            text.AppendLine("Tracking is off. Set Tracking.IsEnabled = true when the program starts.");
        }

        Section(text, "Fibers", Fibers);
        Section(text, "Waiting transactions", Transactions);
        return text.ToString();
    }

    /// <summary>Lists names, each once, with a count where it repeats.</summary>
    internal static string Summarize(IReadOnlyList<string> names)
    {
        var groups = names.CountBy(name => name).ToArray();
        var shown = string.Join(", ", groups.Take(MostVariablesShown).Select(group => group.Value > 1 ? $"{group.Key} (x{group.Value})" : group.Key));
        return OneLine(groups.Length > MostVariablesShown ? $"{shown} and {groups.Skip(MostVariablesShown).Sum(group => group.Value)} more" : shown);
    }

    /// <summary>Spells out the characters that could start a new line or steer a terminal.</summary>
    internal static string OneLine(string text) =>
        string.Concat(text.Select(c => char.IsControl(c) || c is '\u2028' or '\u2029' ? $"\\u{(int)c:X4}" : c.ToString()));

    private static void Section(StringBuilder text, string title, IReadOnlyList<object> rows)
    {
        text.AppendLine(CultureInfo.InvariantCulture, $"{title}: {rows.Count}");
        foreach (var row in rows)
        {
            text.Append("  ").Append(row).AppendLine();
        }
    }
}
