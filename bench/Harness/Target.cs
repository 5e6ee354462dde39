namespace Stm.Bench;

/// <summary>A figure of one contender that must be at most <c>Must</c>, and ideally at most <c>Aim</c>.</summary>
internal abstract record Target(string Subject, IReadOnlyList<string> Baselines, double Must, double? Aim);

/// <summary>Time relative to the fastest of the baselines.</summary>
internal sealed record RatioTarget(string Subject, IReadOnlyList<string> Baselines, double Must, double? Aim) : Target(Subject, Baselines, Must, Aim);

/// <summary>Something counted, such as bytes or attempts, which needs no baseline.</summary>
internal sealed record CountTarget(string Subject, string What, Func<Series, double> Count, double Must, double? Aim = null)
    : Target(Subject, Baselines: [], Must, Aim)
{
    public static CountTarget NoAllocation(string subject) => new(subject, "bytes allocated", series => series.Bytes, Must: 0);
}
