namespace Stm;

/// <summary>A replaced value, kept for a <see cref="View"/>.</summary>
internal abstract class OldValue(TVar variable)
{
    public TVar Variable { get; } = variable;

    public OldValue? Next { get; set; }
}

/// <inheritdoc/>
internal sealed class OldValue<T>(TVar<T> variable, T value) : OldValue(variable)
{
    public T Value { get; } = value;
}
