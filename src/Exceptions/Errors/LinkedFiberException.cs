namespace Stm.Exceptions;

/// <summary>Raised in a fiber when one that it linked has failed. The failure is the inner exception.</summary>
public sealed class LinkedFiberException : AsyncException
{
    internal LinkedFiberException(Fiber fiber, Exception failure)
        : base($"A linked fiber failed: {failure.Message}", failure) => Fiber = fiber;

    /// <summary>The fiber that failed.</summary>
    public Fiber Fiber { get; }
}
