namespace Stm.Stress;

internal enum Anomaly
{
    /// <summary>An attempt saw a value that no committed transaction wrote.</summary>
    UncommittedValue,

    /// <summary>Two committed transactions replaced the same value.</summary>
    LostUpdate,

    /// <summary>No order of the committed transactions explains what they read.</summary>
    NotSerializable,

    /// <summary>Every order that does puts some transaction before one that had ended when it began.</summary>
    NotInRealTimeOrder,

    /// <summary>The committed transactions are in order, but a discarded attempt fits nowhere among them.</summary>
    NotOpaque,
}

internal sealed record Violation(Anomaly Anomaly, IReadOnlyList<Attempt> Attempts)
{
    public override string ToString() => string.Join(Environment.NewLine, [$"{Anomaly}:", .. Attempts.Take(20)]);
}

/// <summary>Decides whether one order of all the attempts explains every read and respects real time.</summary>
/// <remarks>
/// An attempt must follow the writer of each version that it read or replaced, precede the writer that replaced a
/// version that it read, and follow whatever ended before it began. The order exists exactly when these edges form no
/// cycle. A discarded attempt takes part as a reader.
/// </remarks>
internal sealed class HistoryChecker
{
    private readonly IReadOnlyList<Attempt> _attempts;
    private readonly Dictionary<Version, int> _writers = [];
    private readonly Dictionary<Version, int> _replacers = [];

    private HistoryChecker(IReadOnlyList<Attempt> attempts) => _attempts = attempts;

    /// <summary>Returns the most basic thing wrong with the history, or null.</summary>
    public static Violation? Check(IReadOnlyList<long> initial, IReadOnlyList<Attempt> attempts)
    {
        var checker = new HistoryChecker(attempts);
        return checker.IndexWrites() ?? checker.FindUncommittedValue(initial) ?? checker.FindCycle();
    }

    private static IEnumerable<Version> Sources(Attempt attempt) =>
        attempt.Committed ? attempt.Reads.Concat(attempt.Writes.Select(write => new Version(write.Variable, write.Replaced))) : attempt.Reads;

    private Violation? IndexWrites()
    {
        foreach (var (index, attempt) in _attempts.Index().Where(entry => entry.Item.Committed))
        {
            foreach (var (variable, replaced, value) in attempt.Writes)
            {
                _writers.Add(new(variable, value), index);
                if (!_replacers.TryAdd(new(variable, replaced), index))
                {
                    return new(Anomaly.LostUpdate, [_attempts[_replacers[new(variable, replaced)]], attempt]);
                }
            }
        }

        return null;
    }

    private Violation? FindUncommittedValue(IReadOnlyList<long> initial) =>
        _attempts.FirstOrDefault(attempt => Sources(attempt).Any(seen => seen.Value != initial[seen.Variable] && !_writers.ContainsKey(seen))) is { } reader
            ? new(Anomaly.UncommittedValue, [reader])
            : null;

    /// <summary>The whole graph decides. Smaller ones are searched only to give a failure its name.</summary>
    private Violation? FindCycle() => FindCycle(Anomaly.NotOpaque) is { } violation
        ? FindCycle(Anomaly.NotSerializable) ?? FindCycle(Anomaly.NotInRealTimeOrder) ?? violation
        : null;

    private Violation? FindCycle(Anomaly anomaly)
    {
        // Each tick is a node after the attempts' nodes, so that real time takes a linear number of edges.
        var (firstTick, ticks) = (_attempts.Count, _attempts.Select(attempt => attempt.End).DefaultIfEmpty().Max() + 1);
        var graph = new Graph(firstTick + ticks);
        for (var tick = 1; tick < ticks; tick++)
        {
            graph.Add(firstTick + tick - 1, firstTick + tick);
        }

        foreach (var (index, attempt) in _attempts.Index().Where(entry => entry.Item.Committed || anomaly == Anomaly.NotOpaque))
        {
            foreach (var seen in Sources(attempt))
            {
                graph.Add(_writers.GetValueOrDefault(seen, index), index);
                graph.Add(index, _replacers.GetValueOrDefault(seen, index));
            }

            if (anomaly != Anomaly.NotSerializable)
            {
                graph.Add(firstTick + attempt.Start, index);
                graph.Add(index, firstTick + attempt.End);
            }
        }

        return graph.FindCycle() is { } cycle ? new(anomaly, [.. cycle.Where(node => node < firstTick).Select(node => _attempts[node])]) : null;
    }
}
