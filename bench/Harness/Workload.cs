namespace Stm.Bench;

/// <summary>Work that several contenders do side by side. The first of them is the baseline of the table's ratios.</summary>
/// <param name="Name">What the command line selects it by.</param>
/// <param name="Description">What one operation is.</param>
/// <param name="Contenders">The baseline, then ours, then the rest.</param>
internal sealed record Workload(string Name, string Description, IReadOnlyList<Contender> Contenders)
{
    /// <summary>The right answer for a round of so many operations. By default, each counts one.</summary>
    public Func<int, long> Expected { get; init; } = operations => operations;

    public IReadOnlyList<Target> Targets { get; init; } = [];

    /// <summary>A round's operations are a multiple of this.</summary>
    public int Threads { get; init; } = 1;

    /// <summary>Figures are divided by this, unless the contender has its own: the variables in a scan, say.</summary>
    public int ItemsPerOperation { get; init; } = 1;

    /// <summary>The heading of a figure that the jobs measure themselves.</summary>
    public string? Extra { get; init; }

    /// <summary>How many rounds, unless the command line says.</summary>
    public int Rounds { get; init; } = Comparison.UsualRounds;

    public Series SeriesOf(Contender contender, IReadOnlyList<Sample> rounds) => new(contender.Name, contender.ItemsPerOperation ?? ItemsPerOperation, rounds);

    /// <summary>The .NET contender of that name.</summary>
    public Managed Find(string name)
    {
        var managed = Contenders.OfType<Managed>();
        return managed.FirstOrDefault(contender => contender.Name == name)
            ?? throw new BenchException($"Choose one of these for {Name}: '{string.Join("', '", managed.Select(contender => contender.Name))}'.");
    }
}

/// <summary>Workloads that share a table. They are listed on demand, so that a worker compiles only its own section.</summary>
internal sealed record Section(string Name, string Title, Func<IEnumerable<Workload>> Workloads);

/// <summary>One way of doing a workload.</summary>
internal abstract record Contender(string Name)
{
    /// <summary>The size of a round, where that is part of the workload. Otherwise it is chosen to fill the time.</summary>
    public int? Operations { get; init; }

    /// <summary>What its figures are divided by, where the contenders differ in size.</summary>
    public int? ItemsPerOperation { get; init; }
}

/// <summary>A contender in .NET.</summary>
internal sealed record Managed(string Name, Func<Job> Create) : Contender(Name);

/// <summary>A contender in another language.</summary>
internal sealed record External(string Name, Peer Peer, string Task, int Threads = 1) : Contender(Name);

/// <summary>The contenders' names that targets and several workloads use.</summary>
internal static class Names
{
    public const string Ours = "Stm", OneLock = "one lock", LanguageExt = "LanguageExt", Ghc = "GHC", Multiverse = "Multiverse";
}
