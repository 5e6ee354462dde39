namespace Stm.Stress;

/// <summary>A value of a variable. No value is written to a variable twice, so it names the write that made it.</summary>
internal readonly record struct Version(int Variable, long Value)
{
    public override string ToString() => $"v{Variable}={Value}";
}

/// <summary>A write, with the value that it replaced: that gives the order of a variable's versions.</summary>
internal readonly record struct Write(int Variable, long Replaced, long Value)
{
    public override string ToString() => $"v{Variable}:{Replaced}->{Value}";
}

/// <summary>One run of a body, whether it committed or was discarded.</summary>
internal sealed class Attempt
{
    /// <summary>Tick of the history's clock before the call began.</summary>
    public int Start { get; set; }

    /// <summary>Tick of the history's clock after the call ended.</summary>
    public int End { get; set; }

    public bool Committed { get; set; }

    /// <summary>What it saw of other transactions, in discarded branches too.</summary>
    public List<Version> Reads { get; init; } = [];

    /// <summary>The last write to each variable.</summary>
    public List<Write> Writes { get; init; } = [];

    public override string ToString() =>
        $"{(Committed ? "committed" : "discarded")} in {Start}..{End}, read [{string.Join(' ', Reads)}], wrote [{string.Join(' ', Writes)}]";
}
