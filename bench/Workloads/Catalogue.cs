using System.IO.Enumeration;

namespace Stm.Bench;

/// <summary>Every workload, in the order of the report.</summary>
internal sealed class Catalogue(string? board)
{
    public IReadOnlyList<Section> Sections { get; } =
    [
        new("core", "Transactions", () => [.. Transfers.Core(), Counters.Contended(), .. Scans.All(), .. Choices.All()]),
        new("snapshots", "Snapshots", Snapshots.All),
        new("collections", "Collections", () => [.. Queues.All(), .. Maps.All(), .. Vacations.All()]),
        new("crowds", "Many waiters", () => [Pools.Timed(), Throttles.Timed(), Broadcasts.Workload(), Arrivals.Workload()]),
        new("attempts", "Attempts for each turn in a crowd", Attempts.All),
        new("router", "The router sample", () => [Routers.Workload(board)]),
        new("fibers", "Fibers", Fibers.All),
        new("effects", "Effects", Binds.All),
        new("forms", "Other forms and values", Transfers.Forms),
        new("threads", "More threads than cores", () => [.. Transfers.Crowded(), .. Counters.Crowded()]),
        new("sharing", "What unrelated work shares", SharedLines.All),
        new("tails", "The slowest operations under contention", () => [.. Transfers.Tails(), .. Counters.Tails()]),
        new("sizes", "Transaction size", Sizes.All),
        new("scale", "Memory and growth", () => [.. Growth.All(), Fibers.Growing()]),
    ];

    public static bool Matches(string pattern, string name) => FileSystemName.MatchesSimpleExpression(pattern, name);

    public Workload Find(string name, string? sectionName = null) => Sections
        .Where(section => sectionName is null || section.Name == sectionName)
        .SelectMany(section => section.Workloads())
        .FirstOrDefault(workload => workload.Name == name) ?? throw Unknown(name);

    /// <summary>The workloads that some pattern names, or whose section it names. With no patterns, all.</summary>
    public IReadOnlyList<Section> Select(IReadOnlyList<string> patterns)
    {
        if (patterns.FirstOrDefault(pattern => !Sections.Any(section => Chosen(section, [pattern]).Any())) is { } unknown)
        {
            throw Unknown(unknown);
        }

        return patterns.Count == 0 ? Sections : [.. Sections.Select(section => section with { Workloads = () => Chosen(section, patterns) })];
    }

    private static IEnumerable<Workload> Chosen(Section section, IReadOnlyList<string> patterns) =>
        section.Workloads().Where(workload => patterns.Any(pattern => pattern == section.Name || Matches(pattern, workload.Name)));

    private static BenchException Unknown(string name) => new($"No workload is called '{name}'. 'list' shows the names.");
}
