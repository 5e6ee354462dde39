namespace Stm.Exceptions;

/// <summary>Describes a fiber that failed and that nobody joined.</summary>
public sealed class UnobservedFiberExceptionEventArgs : EventArgs
{
    internal UnobservedFiberExceptionEventArgs(Fiber fiber, Exception exception)
    {
        Fiber = fiber;
        Exception = exception;
    }

    /// <summary>The fiber that failed.</summary>
    public Fiber Fiber { get; }

    /// <summary>What it threw.</summary>
    public Exception Exception { get; }
}
