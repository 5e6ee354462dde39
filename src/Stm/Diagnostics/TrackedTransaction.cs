namespace Stm;

/// <summary>One waiting transaction of a <see cref="TrackingDump"/>.</summary>
public sealed class TrackedTransaction
{
    internal TrackedTransaction(string? name, long? fiberId, TimeSpan waited, IEnumerable<TVar> variables) =>
        (Name, FiberId, Waited, Variables) = (name, fiberId, waited, [.. variables.Distinct().Select(variable => variable.Name ?? Spell(variable.GetType()))]);

    /// <summary>What it passed to <see cref="Tx.SetName"/>, if anything.</summary>
    public string? Name { get; }

    /// <summary>The <see cref="TrackedFiber.Id"/> of its caller. Null outside a fiber, or if that fiber is not tracked.</summary>
    public long? FiberId { get; }

    /// <summary>How long it has waited since its body last ran.</summary>
    public TimeSpan Waited { get; }

    /// <summary>The variables that can wake it, each by its <see cref="TVar.Name"/>, or by its type if it has none.</summary>
    public IReadOnlyList<string> Variables { get; }

    /// <summary>Returns its line of the dump.</summary>
    public override string ToString() =>
        TrackingDump.OneLine(Name ?? "(no name)")
        + (FiberId is null ? "" : $" in #{FiberId}")
        + FormattableString.Invariant($": {Waited.TotalSeconds:F1} s on ")
        + (Variables.Count == 0 ? "no variable" : TrackingDump.Summarize(Variables));

    private static string Spell(Type type) =>
        type.IsGenericType ? $"{type.Name.Split('`')[0]}<{string.Join(", ", type.GenericTypeArguments.Select(Spell))}>" : type.Name;
}
