namespace Stm.Effects;

/// <summary>One error out of a set of up to four types, for <see cref="FlowT{TErrors, TBase}"/>.</summary>
public abstract class Errors
{
    private protected Errors(int position, object? value) => (Position, Value) = (position, value);

    /// <summary>The error itself.</summary>
    public object? Value { get; }

    private protected int Position { get; }

    /// <summary>Whether the other is of the same set and holds an equal error in the same place.</summary>
    public sealed override bool Equals(object? obj) =>
        obj is Errors other && other.GetType() == GetType() && other.Position == Position && Equals(other.Value, Value);

    /// <inheritdoc/>
    public sealed override int GetHashCode() => HashCode.Combine(Position, Value);

    /// <summary>Returns the error's own text.</summary>
    public sealed override string ToString() => $"{Value}";
}

/// <summary>One error out of a set of one type.</summary>
public sealed class Errors<T1> : Errors
{
    /// <summary>Holds an error of the first type.</summary>
    public Errors(T1 error) : base(1, error) { }

    /// <summary>Holds an error of the first type.</summary>
    public static implicit operator Errors<T1>(T1 error) => new(error);

    /// <summary>Calls the function for the type that this error has.</summary>
    public TResult Match<TResult>(Func<T1, TResult> first) => Require.NotNull(first)((T1)Value!);
}

/// <summary>One error out of a set of two types.</summary>
public sealed class Errors<T1, T2> : Errors
{
    /// <summary>Holds an error of the first type.</summary>
    public Errors(T1 error) : base(1, error) { }

    /// <summary>Holds an error of the second type.</summary>
    public Errors(T2 error) : base(2, error) { }

    /// <summary>Holds an error of the first type.</summary>
    public static implicit operator Errors<T1, T2>(T1 error) => new(error);

    /// <summary>Holds an error of the second type.</summary>
    public static implicit operator Errors<T1, T2>(T2 error) => new(error);

    /// <summary>Calls the function for the type that this error has.</summary>
    public TResult Match<TResult>(Func<T1, TResult> first, Func<T2, TResult> second) => Position switch
    {
        1 => Require.NotNull(first)((T1)Value!),
        _ => Require.NotNull(second)((T2)Value!),
    };
}

/// <summary>One error out of a set of three types.</summary>
public sealed class Errors<T1, T2, T3> : Errors
{
    /// <summary>Holds an error of the first type.</summary>
    public Errors(T1 error) : base(1, error) { }

    /// <summary>Holds an error of the second type.</summary>
    public Errors(T2 error) : base(2, error) { }

    /// <summary>Holds an error of the third type.</summary>
    public Errors(T3 error) : base(3, error) { }

    /// <summary>Holds an error of the first type.</summary>
    public static implicit operator Errors<T1, T2, T3>(T1 error) => new(error);

    /// <summary>Holds an error of the second type.</summary>
    public static implicit operator Errors<T1, T2, T3>(T2 error) => new(error);

    /// <summary>Holds an error of the third type.</summary>
    public static implicit operator Errors<T1, T2, T3>(T3 error) => new(error);

    /// <summary>Calls the function for the type that this error has.</summary>
    public TResult Match<TResult>(Func<T1, TResult> first, Func<T2, TResult> second, Func<T3, TResult> third) => Position switch
    {
        1 => Require.NotNull(first)((T1)Value!),
        2 => Require.NotNull(second)((T2)Value!),
        _ => Require.NotNull(third)((T3)Value!),
    };
}

/// <summary>One error out of a set of four types.</summary>
public sealed class Errors<T1, T2, T3, T4> : Errors
{
    /// <summary>Holds an error of the first type.</summary>
    public Errors(T1 error) : base(1, error) { }

    /// <summary>Holds an error of the second type.</summary>
    public Errors(T2 error) : base(2, error) { }

    /// <summary>Holds an error of the third type.</summary>
    public Errors(T3 error) : base(3, error) { }

    /// <summary>Holds an error of the fourth type.</summary>
    public Errors(T4 error) : base(4, error) { }

    /// <summary>Holds an error of the first type.</summary>
    public static implicit operator Errors<T1, T2, T3, T4>(T1 error) => new(error);

    /// <summary>Holds an error of the second type.</summary>
    public static implicit operator Errors<T1, T2, T3, T4>(T2 error) => new(error);

    /// <summary>Holds an error of the third type.</summary>
    public static implicit operator Errors<T1, T2, T3, T4>(T3 error) => new(error);

    /// <summary>Holds an error of the fourth type.</summary>
    public static implicit operator Errors<T1, T2, T3, T4>(T4 error) => new(error);

    /// <summary>Calls the function for the type that this error has.</summary>
    public TResult Match<TResult>(Func<T1, TResult> first, Func<T2, TResult> second, Func<T3, TResult> third, Func<T4, TResult> fourth) => Position switch
    {
        1 => Require.NotNull(first)((T1)Value!),
        2 => Require.NotNull(second)((T2)Value!),
        3 => Require.NotNull(third)((T3)Value!),
        _ => Require.NotNull(fourth)((T4)Value!),
    };
}
