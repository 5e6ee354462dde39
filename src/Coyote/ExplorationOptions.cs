namespace Stm.Coyote;

/// <summary>How far, and how, <see cref="Explorer"/> searches. The same options and code explore the same schedules.</summary>
public sealed record ExplorationOptions
{
    /// <summary>How many schedules to run, or for an exhaustive search the most to run. The default is 1,000.</summary>
    public int Schedules { get; init => field = Positive(value, nameof(Schedules)); } = 1_000;

    /// <summary>Picks which schedules those are. The default is 0.</summary>
    public int Seed { get; init; }

    /// <summary>How the next thread is chosen. The default is <see cref="ExplorationStrategy.Mixed"/>.</summary>
    public ExplorationStrategy Strategy
    {
        get;
        init => field = Enum.IsDefined(value) ? value : throw new ArgumentOutOfRangeException(nameof(Strategy), value, "Use a member of ExplorationStrategy.");
    }

    /// <summary>A schedule with more steps than this fails as one that never ends. The default is 20,000.</summary>
    public int MaxSteps { get; init => field = Positive(value, nameof(MaxSteps)); } = 20_000;

    /// <summary>Also switches threads at plain field accesses in ordinary methods. It finds data races, and takes many times the steps.</summary>
    public bool InterleaveFieldAccesses { get; init; }

    private static int Positive(int value, string name)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(value, name);
        return value;
    }
}
