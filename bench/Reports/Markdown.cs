namespace Stm.Bench;

/// <summary>Prints results as Markdown tables that also line up in a terminal.</summary>
internal static class Markdown
{
    public static void WriteSection(TextWriter output, string title, IReadOnlyList<Outcome> outcomes)
    {
        output.WriteLine($"\n## {title}\n");
        foreach (var alike in outcomes.GroupBy(outcome => outcome.Workload.Description))
        {
            output.WriteLine($"- {string.Join(", ", alike.Select(outcome => $"`{outcome.Workload.Name}`"))}: {alike.Key}");
        }

        output.WriteLine();
        string[] extras = [.. outcomes.Select(outcome => outcome.Workload.Extra).OfType<string>().Distinct()];
        WriteTable(
            output,
            ["workload", "contender", "ns", "bytes", "ratio", .. extras],
            from outcome in outcomes
            from series in outcome.Series
            let isBaseline = series == outcome.Series[0]
            select (string[])
            [
                isBaseline ? outcome.Workload.Name : "",
                series.Name,
                Number(series.Nanoseconds),
                Count(series.Bytes),
                isBaseline ? "1" : Ratio(series.RelativeTo(outcome.Series[0])),
                .. extras.Select(extra => extra == outcome.Workload.Extra ? Number(series.Extra) : ""),
            ]);
    }

    public static void WriteTargets(TextWriter output, IReadOnlyList<Verdict> verdicts)
    {
        output.WriteLine("\n## Targets\n");
        WriteTable(output, ["workload", "contender", "against", "measured", "must", "aim"], verdicts.Select(verdict => (string[])
        [
            verdict.Workload.Name,
            verdict.Target.Subject,
            verdict.Absent.Count == 0 ? verdict.Against : $"{verdict.Against} (not run: {string.Join("; ", verdict.Absent)})",
            Measured(verdict),
            Judged(verdict, verdict.Target.Must, "MISSED"),
            verdict.Target.Aim is { } aim ? Judged(verdict, aim, "missed") : "",
        ]));
        var musts = verdicts.Count(verdict => verdict.Meets(verdict.Target.Must));
        var aims = verdicts.Count(verdict => verdict.Meets(verdict.Target.Aim));
        output.WriteLine($"\nMusts that hold: {musts} of {verdicts.Count}. Aims: {aims} of {verdicts.Count(verdict => verdict.Target.Aim is not null)}.");
    }

    /// <summary>Lists each must that was missed, and each that could not be judged.</summary>
    public static void WriteMisses(TextWriter output, IReadOnlyList<Outcome> outcomes, IReadOnlyList<Workload> failed)
    {
        string[] lines =
        [
            .. from verdict in outcomes.SelectMany(outcome => outcome.Verdicts)
               where !verdict.Meets(verdict.Target.Must)
               select $"- `{verdict.Workload.Name}`, {verdict.Target.Subject} ({verdict.Against}): {Measured(verdict)}, where the must is {verdict.Target.Must}",
            .. from outcome in outcomes
               from target in outcome.Unjudged
               select $"- `{outcome.Workload.Name}`, {target.Subject}: not judged, since its baseline did not run",
            .. failed.Select(workload => $"- `{workload.Name}`: not judged, since it failed"),
        ];
        output.WriteLine($"\n## Musts missed\n\n{(lines.Length == 0 ? "None." : string.Join('\n', lines))}");
    }

    public static string Number(double figure) => figure switch
    {
        0 or >= 100 => $"{figure:N0}",
        >= 10 => $"{figure:F1}",
        >= 0.1 => $"{figure:F2}",
        _ => $"{figure:F3}",
    };

    private static string Count(double figure) => figure < 10 ? $"{figure:0.#}" : $"{figure:N0}";

    private static string Ratio(Spread ratio) => $"{Number(ratio.Median)} ({Number(ratio.Low)} to {Number(ratio.High)})";

    private static string Measured(Verdict verdict) => verdict.Target is RatioTarget ? Ratio(verdict.Figure) : Count(verdict.Figure.Median);

    private static string Judged(Verdict verdict, double limit, string missed) => $"{limit} {(verdict.Meets(limit) ? "holds" : missed)}";

    private static void WriteTable(TextWriter output, string[] headings, IEnumerable<string[]> body)
    {
        List<string[]> rows = [headings, .. body];
        int[] widths = [.. headings.Select((_, column) => rows.Max(row => row[column].Length))];
        rows.Insert(1, [.. widths.Select(width => new string('-', width))]);
        foreach (var row in rows)
        {
            output.WriteLine($"| {string.Join(" | ", row.Zip(widths, (cell, width) => cell.PadRight(width)))} |");
        }
    }
}
