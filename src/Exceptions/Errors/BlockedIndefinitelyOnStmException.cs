namespace Stm.Exceptions;

/// <summary>Ends the wait of a transaction that nothing could ever wake.</summary>
public sealed class BlockedIndefinitelyOnStmException : Exception
{
    /// <summary>Creates the exception with its standard message.</summary>
    public BlockedIndefinitelyOnStmException()
        : this(null)
    {
    }

    /// <summary>Creates the exception.</summary>
    /// <param name="message">What happened, or null for the standard message.</param>
    /// <param name="innerException">The cause, if any.</param>
    public BlockedIndefinitelyOnStmException(string? message, Exception? innerException = null)
        : base(message ?? "The transaction would wait for ever: no other code can write a variable that it read, or cancel it. "
            + "Share one of its variables with the code that should wake it, or pass a cancellation token.", innerException)
    {
    }
}
