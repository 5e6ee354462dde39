namespace Stm.Exceptions;

/// <summary>An ordinary exception, the inner one, that <see cref="Safe.ThrowToAsync"/> sent as a cancellation.</summary>
public sealed class AsyncWrapperException : AsyncException
{
    internal AsyncWrapperException(Exception wrapped)
        : base(wrapped.Message, wrapped)
    {
    }
}
