namespace Stm.Exceptions;

/// <summary>Raised in a fiber that was killed or cancelled.</summary>
public sealed class ThreadKilledException : AsyncException
{
    /// <summary>Creates the exception with its standard message.</summary>
    public ThreadKilledException()
        : this(null)
    {
    }

    /// <summary>Creates the exception.</summary>
    /// <param name="message">What happened, or null for the standard message.</param>
    /// <param name="innerException">The cause, if any.</param>
    public ThreadKilledException(string? message, Exception? innerException = null)
        : base(message ?? "The fiber was killed.", innerException)
    {
    }
}
