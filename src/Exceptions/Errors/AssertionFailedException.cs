namespace Stm.Exceptions;

/// <summary>Thrown by <c>Handling.Assert</c> when its condition is false.</summary>
public sealed class AssertionFailedException : Exception
{
    internal AssertionFailedException(string? message)
        : base($"Assertion failed: {message}")
    {
    }
}
