namespace Stm.Bench;

/// <summary>The median of some figures, with the least and the greatest.</summary>
internal readonly record struct Spread(double Median, double Low, double High)
{
    public static Spread Of(IEnumerable<double> figures)
    {
        double[] sorted = [.. figures.Order()];
        return new((sorted[(sorted.Length - 1) / 2] + sorted[sorted.Length / 2]) / 2, sorted[0], sorted[^1]);
    }
}

/// <summary>The rounds of one contender.</summary>
internal sealed record Series(string Name, int ItemsPerOperation, IReadOnlyList<Sample> Rounds)
{
    public double Nanoseconds => Spread.Of(Times).Median;

    public double Bytes => Spread.Of(Rounds.Select(round => PerItem(round, round.Bytes))).Median;

    public double Extra => Spread.Of(Rounds.Select(round => round.Extra)).Median;

    private IEnumerable<double> Times => Rounds.Select(round => PerItem(round, round.Nanoseconds));

    /// <summary>Compares round with round, so that the machine's drift cancels out.</summary>
    public Spread RelativeTo(Series baseline) => Spread.Of(Times.Zip(baseline.Times, (time, other) => time / other));

    private double PerItem(Sample round, double total) => total / round.Operations / ItemsPerOperation;
}

/// <summary>What was measured of one workload.</summary>
internal sealed record Outcome(Workload Workload, IReadOnlyList<Series> Series)
{
    /// <summary>The targets whose subject ran, and at least one of whose baselines did.</summary>
    public IEnumerable<Verdict> Verdicts => Workload.Targets.Select(Judge).OfType<Verdict>();

    /// <summary>The targets whose subject ran without any of its baselines.</summary>
    public IEnumerable<Target> Unjudged => Workload.Targets.Where(target => Find(target.Subject) is not null && Judge(target) is null);

    private Series? Find(string name) => Series.FirstOrDefault(series => series.Name == name);

    private Verdict? Judge(Target target)
    {
        if (Find(target.Subject) is not { } subject)
        {
            return null;
        }

        if (target is CountTarget counted)
        {
            // The harness's own few bytes a round vanish in the rounding.
            return new(Workload, target, counted.What, Spread.Of([Math.Round(counted.Count(subject), 1)]), Absent: []);
        }

        return target.Baselines.Select(Find).OfType<Series>().MinBy(series => series.Nanoseconds) is { } fastest
            ? new(Workload, target, fastest.Name, subject.RelativeTo(fastest), [.. target.Baselines.Where(name => Find(name) is null)])
            : null;
    }
}

/// <summary>A target beside its measurement. <c>Absent</c> names baselines that did not run, and might have been faster.</summary>
internal sealed record Verdict(Workload Workload, Target Target, string Against, Spread Figure, IReadOnlyList<string> Absent)
{
    public bool Meets(double? limit) => Figure.Median <= limit;
}
