namespace Stm.Exceptions;

/// <summary>Raised in the body of <c>Fiber.RunMainAsync</c> when the user presses Ctrl-C.</summary>
public sealed class UserInterruptException : AsyncException
{
    /// <summary>Creates the exception with its standard message.</summary>
    public UserInterruptException()
        : this(null)
    {
    }

    /// <summary>Creates the exception.</summary>
    /// <param name="message">What happened, or null for the standard message.</param>
    /// <param name="innerException">The cause, if any.</param>
    public UserInterruptException(string? message, Exception? innerException = null)
        : base(message ?? "The user interrupted the program.", innerException)
    {
    }
}
