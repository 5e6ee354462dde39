namespace Stm.Bench;

/// <summary>A figure of one contender that must be at most <c>Must</c>, and ideally at most <c>Aim</c>.</summary>
internal abstract record Target(string Subject, double Must, double? Aim);

/// <summary>Time relative to the fastest of the baselines.</summary>
internal sealed record RatioTarget(string Subject, IReadOnlyList<string> Baselines, double Must, double? Aim) : Target(Subject, Must, Aim);

/// <summary>Bytes an operation.</summary>
internal sealed record BytesTarget(string Subject, string What, Func<Series, double> Bytes, double Must) : Target(Subject, Must, Aim: null);
