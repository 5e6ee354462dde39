namespace Stm.Exceptions;

/// <summary>A cancellation, the inner exception, that <see cref="Safe.Throw(Exception)"/> threw as an ordinary failure.</summary>
public sealed class SyncWrapperException : Exception
{
    internal SyncWrapperException(Exception wrapped)
        : base(wrapped.Message, wrapped)
    {
    }
}
