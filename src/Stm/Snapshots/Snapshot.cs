using System.Collections.Concurrent;

namespace Stm;

/// <summary>The values that variables had when a snapshot opened, for those that have been written since.</summary>
/// <remarks>Variables appear by number, so that this keeps none of them alive, and they do not refer to it.</remarks>
internal sealed class Snapshot(long number)
{
    private readonly ConcurrentDictionary<long, object?> _values = new();

    /// <summary>Unique in its context, and never 0.</summary>
    public long Number { get; } = number;

    /// <summary>Keeps the value unless the variable has one here already.</summary>
    public void Keep<T>(long variable, T value) => _values.TryAdd(variable, value);

    public T KeptOr<T>(long variable, T current) => _values.TryGetValue(variable, out var kept) ? (T)kept! : current;
}
