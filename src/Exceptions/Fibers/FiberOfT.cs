namespace Stm.Exceptions;

/// <summary>A <see cref="Fiber"/> with a result.</summary>
/// <typeparam name="T">The type of the result.</typeparam>
public sealed class Fiber<T> : Fiber
{
    internal Fiber()
    {
    }

    /// <summary>Waits until this fiber has finished, and returns its result or rethrows the exception that ended it.</summary>
    /// <remarks>Interrupting the wait leaves this fiber running.</remarks>
    public new Task<T> JoinAsync() => JoinAsync<T>();
}
