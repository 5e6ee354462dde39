namespace Stm.Exceptions;

/// <summary>Ends a wait on an <see cref="MVar{T}"/> that nothing could ever fill or empty.</summary>
public sealed class BlockedIndefinitelyOnMVarException : Exception
{
    /// <summary>Creates the exception with its standard message.</summary>
    public BlockedIndefinitelyOnMVarException()
        : this(null)
    {
    }

    /// <summary>Creates the exception.</summary>
    /// <param name="message">What happened, or null for the standard message.</param>
    /// <param name="innerException">The cause, if any.</param>
    public BlockedIndefinitelyOnMVarException(string? message, Exception? innerException = null)
        : base(message ?? "The wait would last for ever: no other code can reach the MVar, or cancel the wait. "
            + "Check that every take is followed by a put, however the code between them ends.", innerException)
    {
    }
}
