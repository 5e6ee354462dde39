namespace Stm;

/// <summary>One permit of a <see cref="TSemaphore"/>, from <see cref="TSemaphore.AcquireAsync"/>. Disposing it gives it back.</summary>
public sealed class Permit : IDisposable
{
    private readonly TSemaphore _semaphore;
    private readonly TVar<bool> _isHeld;

    internal Permit(TSemaphore semaphore) => (_semaphore, _isHeld) = (semaphore, new(true) { Name = semaphore.Name });

    /// <summary>Gives the permit back, the first time that it is called. An exception thrown to the fiber never arrives here.</summary>
    /// <remarks>Inside a transaction it is part of that transaction.</remarks>
    public void Dispose() => Atomic.RunOrJoin(this, static (tx, permit) =>
    {
        if (permit._isHeld.Read(tx))
        {
            permit._isHeld.Write(tx, false);
            permit._semaphore.Release(tx);
        }
    });
}
