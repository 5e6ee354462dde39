using System.Text;

namespace Stm.Coyote;

/// <summary>Lays a story out with time running down and a column for each task. A row has one cell, so a wide one just runs on.</summary>
internal static class Table
{
    private const int FirstRows = 10, LastRows = 40, MostWaiters = 20, MostPhrases = 10, MostNotes = 8;
    private const int MostColumns = 6, LastColumnAt = 100, WidestColumn = 56, WrapAt = 60;

    /// <summary>Returns whole lines with a blank one before and after, or nothing if there is nothing to tell.</summary>
    public static string Draw(Narrator story)
    {
        var shown = story.Steps.Index().Where(row => row.Index < FirstRows || row.Index >= story.Steps.Count - LastRows).ToArray();
        var waiters = story.Waiters.Take(MostWaiters).ToArray();
        string[][] parts = [[.. Rows(story.Actors, shown)], [.. Waiters(waiters, story.Waiters.Count)], [.. Notes(shown.Select(row => row.Item).Concat(waiters))]];
        var text = new StringBuilder();
        foreach (var line in parts.Where(part => part.Length > 0).SelectMany(part => part.Prepend("")))
        {
            text.AppendLine(line.TrimEnd());
        }

        return (text.Length == 0 ? text : text.AppendLine()).ToString();
    }

    private static IEnumerable<string> Rows(IReadOnlyList<string> all, (int Index, ScheduleStep Item)[] rows)
    {
        if (rows.Length == 0)
        {
            yield break;
        }

        var actors = all.Intersect(rows.Select(row => row.Item.Actor)).ToList();
        var (digits, longestActor) = ($"{rows[^1].Index + 1}".Length + 1, actors.Max(actor => actor.Length) + 2);
        var widestCell = rows.Where(row => row.Item.Actor != actors[^1]).SelectMany(row => Cell(row.Item)).Select(line => line.Length + 3).DefaultIfEmpty().Max();
        var column = Math.Max(longestActor, Math.Min(widestCell, Math.Min(WidestColumn, LastColumnAt / Math.Max(1, actors.Count - 1))));
        var hasColumns = actors.Count <= MostColumns;
        if (hasColumns)
        {
            yield return new string(' ', digits + 3) + string.Concat(actors.Select(actor => actor.PadRight(column)));
        }

        var next = 0;
        foreach (var (index, step) in rows)
        {
            if (index > next)
            {
                yield return $"{"".PadLeft(digits)}   ... {index - next} left out";
            }

            next = index + 1;
            var margin = hasColumns ? new string(' ', column * actors.IndexOf(step.Actor)) : step.Actor.PadRight(longestActor);
            foreach (var line in Hang($"{$"{next}".PadLeft(digits)}   {margin}", Cell(step)))
            {
                yield return line;
            }
        }
    }

    private static IEnumerable<string> Waiters(ScheduleStep[] waiters, int count) => count == 0 ? [] :
    [
        "Still waiting:",
        .. waiters.SelectMany(waiter => Hang($"  {waiter.Actor.PadRight(waiters.Max(other => other.Actor.Length))}  ", Cell(waiter))),
        .. count > waiters.Length ? [$"  ... and {count - waiters.Length} more"] : Array.Empty<string>(),
    ];

    private static IEnumerable<string> Notes(IEnumerable<ScheduleStep> steps) =>
        steps.SelectMany(step => step.Accesses).Where(access => access.IsKnownByField)
            .Select(access => $"{access.Variable} was made at {Values.Clean(access.MadeAt!, int.MaxValue)}.").Distinct().Take(MostNotes);

    private static IEnumerable<string> Cell(ScheduleStep step)
    {
        var phrases = step.Phrases.Count <= MostPhrases
            ? step.Phrases
            : [.. step.Phrases.Take(MostPhrases - 2), $"... {step.Phrases.Count - MostPhrases + 1} more", step.Phrases[^1]];
        var line = string.Join(", ", phrases);
        return Hang(step.Heading, line.Length <= WrapAt ? [line] : phrases);
    }

    private static IEnumerable<string> Hang(string heading, IEnumerable<string> lines) =>
        lines.Select((line, index) => (index == 0 ? heading : new string(' ', heading.Length)) + line);
}
