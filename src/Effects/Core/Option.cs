using System.Diagnostics.CodeAnalysis;

namespace Stm.Effects;

/// <summary>Makes <see cref="Option{T}"/> values.</summary>
public static class Option
{
    /// <summary>A value that is present. For none, write <see langword="default"/> or <see cref="None"/>.</summary>
    public static Option<T> Some<T>(T value) => new(value);

    /// <summary>No value.</summary>
    public static Option<T> None<T>() => default;
}

/// <summary>A value or none, for reference and value types alike. The default is none.</summary>
/// <typeparam name="T">The value.</typeparam>
public readonly record struct Option<T>
{
    private readonly T _value;

    internal Option(T value) => (HasValue, _value) = (true, value);

    /// <summary>Whether there is a value.</summary>
    public bool HasValue { get; }

    /// <summary>Gets the value, if there is one.</summary>
    public bool TryGetValue([MaybeNullWhen(false)] out T value)
    {
        value = _value;
        return HasValue;
    }

    /// <summary>Returns the value, or <paramref name="defaultValue"/> if there is none.</summary>
    public T GetValueOrDefault(T defaultValue) => HasValue ? _value : defaultValue;

    /// <summary>Calls the function for the case that this is.</summary>
    public TResult Match<TResult>(Func<T, TResult> some, Func<TResult> none)
    {
        ArgumentNullException.ThrowIfNull(some);
        ArgumentNullException.ThrowIfNull(none);
        return HasValue ? some(_value) : none();
    }

    /// <summary>Applies a function to the value, if there is one.</summary>
    public Option<TResult> Map<TResult>(Func<T, TResult> selector)
    {
        ArgumentNullException.ThrowIfNull(selector);
        return HasValue ? new(selector(_value)) : default;
    }

    /// <summary>Goes on from the value, if there is one, with a function that may give none.</summary>
    public Option<TResult> Bind<TResult>(Func<T, Option<TResult>> next)
    {
        ArgumentNullException.ThrowIfNull(next);
        return HasValue ? next(_value) : default;
    }

    /// <summary>Returns <c>None</c>, or <c>Some</c> and the value.</summary>
    public override string ToString() => HasValue ? $"Some {_value}" : "None";
}
