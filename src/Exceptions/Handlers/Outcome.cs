using System.Diagnostics.CodeAnalysis;
using System.Runtime.ExceptionServices;

namespace Stm.Exceptions;

/// <summary>How a body ended: with a value, or with an exception.</summary>
/// <typeparam name="T">The type of the value.</typeparam>
/// <typeparam name="TException">The type of exception that was caught.</typeparam>
public readonly struct Outcome<T, TException>
    where TException : Exception
{
    private readonly T? _value;

    internal Outcome(T? value, TException? exception)
    {
        _value = value;
        Exception = exception;
    }

    /// <summary>Whether the body returned.</summary>
    [MemberNotNullWhen(false, nameof(Exception))]
    public bool IsSuccess => Exception is null;

    /// <summary>What the body threw, or null if it returned.</summary>
    public TException? Exception { get; }

    /// <summary>What the body returned. If it threw instead, this rethrows the exception with its stack trace.</summary>
    public T Value
    {
        get
        {
            if (!IsSuccess)
            {
                ExceptionDispatchInfo.Throw(Exception);
            }

            return _value!;
        }
    }

    /// <inheritdoc/>
    public override string ToString() => IsSuccess ? $"returned {_value}" : $"threw {Exception.GetType().Name}";
}
