using System.Diagnostics.CodeAnalysis;

namespace Stm.Effects;

/// <summary>One of two values. Where one is an error, it is the left.</summary>
/// <typeparam name="TLeft">The error, or the reason to go on.</typeparam>
/// <typeparam name="TRight">The result.</typeparam>
public readonly record struct Either<TLeft, TRight>
{
    private readonly TLeft? _left;
    private readonly TRight? _right;

    private Either(bool isRight, TLeft? left, TRight? right) => (IsRight, _left, _right) = (isRight, left, right);

    /// <summary>Whether this is a right value.</summary>
    public bool IsRight { get; }

    /// <summary>Whether this is a left value.</summary>
    public bool IsLeft => !IsRight;

    /// <summary>Makes a left value.</summary>
    public static Either<TLeft, TRight> Left(TLeft value) => new(false, value, default);

    /// <summary>Makes a right value.</summary>
    public static Either<TLeft, TRight> Right(TRight value) => new(true, default, value);

    /// <summary>Gets the left value, if this is one.</summary>
    public bool TryGetLeft([MaybeNullWhen(false)] out TLeft value)
    {
        value = _left;
        return IsLeft;
    }

    /// <summary>Gets the right value, if this is one.</summary>
    public bool TryGetRight([MaybeNullWhen(false)] out TRight value)
    {
        value = _right;
        return IsRight;
    }

    /// <summary>Calls the function for the side that this is.</summary>
    public TResult Match<TResult>(Func<TLeft, TResult> left, Func<TRight, TResult> right)
    {
        ArgumentNullException.ThrowIfNull(left);
        ArgumentNullException.ThrowIfNull(right);
        return IsRight ? right(_right!) : left(_left!);
    }

    /// <summary>Applies a function to a right value. A left one stays as it is.</summary>
    public Either<TLeft, TResult> Map<TResult>(Func<TRight, TResult> selector)
    {
        ArgumentNullException.ThrowIfNull(selector);
        return IsRight ? Either<TLeft, TResult>.Right(selector(_right!)) : Either<TLeft, TResult>.Left(_left!);
    }

    /// <summary>Goes on from a right value with a function that may give a left one. A left value stays as it is.</summary>
    public Either<TLeft, TResult> Bind<TResult>(Func<TRight, Either<TLeft, TResult>> next) => Match(Either<TLeft, TResult>.Left, Require.NotNull(next));

    /// <summary>Returns <c>Left</c> or <c>Right</c>, and the value.</summary>
    public override string ToString() => IsRight ? $"Right {_right}" : $"Left {_left}";
}
