namespace Stm.Exceptions;

/// <summary>
/// The base of exceptions that tell a fiber to stop, as opposed to reporting that its own work failed.
/// It is a cancellation, so code that lets <see cref="OperationCanceledException"/> pass lets it pass too.
/// </summary>
public class AsyncException : OperationCanceledException
{
    /// <summary>Creates the exception with its standard message.</summary>
    public AsyncException()
        : this(null)
    {
    }

    /// <summary>Creates the exception.</summary>
    /// <param name="message">What happened, or null for the standard message.</param>
    /// <param name="innerException">The cause, if any.</param>
    public AsyncException(string? message, Exception? innerException = null)
        : base(message ?? "The fiber was interrupted.", innerException)
    {
    }
}
