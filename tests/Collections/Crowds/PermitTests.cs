using Stm.Exceptions;

namespace Stm.Collections.Tests;

public sealed class PermitTests
{
    [Fact]
    public async Task AcquireAsync_WithAPermitFree_TakesItAtOnceUntilDisposed()
    {
        var semaphore = new TSemaphore(2);

        var acquiring = semaphore.AcquireAsync();

        Assert.True(acquiring.IsCompletedSuccessfully);
        using (await acquiring)
        {
            Assert.Equal(1, Now.Get(semaphore.Count));
        }

        Assert.Equal(2, Now.Get(semaphore.Count));
    }

    [Fact]
    public async Task Permit_DisposedAgainOrThroughACopy_GoesBackOnce()
    {
        var semaphore = new TSemaphore(1);
        var permit = await semaphore.AcquireAsync().Bounded();
        var copy = permit;

        permit.Dispose();
        permit.Dispose();
        using var next = await semaphore.AcquireAsync().Bounded();
        copy.Dispose();

        Assert.Equal(0, Now.Get(semaphore.Count));
    }

    [Fact]
    public async Task Permit_DisposedWithAKillPending_GoesBackAndLeavesTheKill()
    {
        var semaphore = new TSemaphore(1);
        var permit = await semaphore.AcquireAsync().Bounded();

        await PendingKill.AssertOutlives(() => permit.Dispose());

        Assert.Equal(1, Now.Get(semaphore.Count));
    }

    [Fact]
    public async Task Acquirers_Parked_AreServedInOrderAndNotOvertaken()
    {
        var semaphore = new TSemaphore(0);
        var parked = Enumerable.Range(0, 100).Select(_ => semaphore.AcquireAsync().Bounded()).ToList();

        Now.Do(tx => semaphore.Release(tx));

        for (var turn = 0; turn < 200; turn++)
        {
            parked.Add(semaphore.AcquireAsync().Bounded());
            Assert.Same(parked[0], await Task.WhenAny(parked));
            (await parked[0]).Dispose();
            parked.RemoveAt(0);
        }

        Now.Do(tx => semaphore.Release(tx, 100));
        await Task.WhenAll(parked);
        Assert.Equal(1, Now.Get(semaphore.Count));
    }

    [Fact]
    public async Task AcquireAsync_CancelledBeforehandOrWhileParked_TakesNoPermit()
    {
        var semaphore = new TSemaphore(0);
        using var source = new CancellationTokenSource();
        var (cancelled, next) = (semaphore.AcquireAsync(source.Token).Bounded(), semaphore.AcquireAsync().Bounded());

        await source.CancelAsync();
        Assert.Equal(source.Token, (await Assert.ThrowsAnyAsync<OperationCanceledException>(() => cancelled)).CancellationToken);
        Now.Do(tx => semaphore.Release(tx));
        (await next).Dispose();
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => semaphore.AcquireAsync(source.Token).Bounded());

        Assert.Equal(1, Now.Get(semaphore.Count));
    }

    [Fact]
    public async Task AcquireAsync_KilledWhileParked_TakesNoPermit()
    {
        var semaphore = new TSemaphore(0);
        var fiber = Fiber.Fork(async () => (await semaphore.AcquireAsync()).Dispose());
        Patience.Until(() => fiber.Status == FiberStatus.Waiting);

        await fiber.CancelAsync().Bounded();
        Now.Do(tx => semaphore.Release(tx));

        await Assert.ThrowsAsync<ThreadKilledException>(() => fiber.JoinAsync().Bounded());
        Assert.Equal(1, Now.Get(semaphore.Count));
    }

    [Fact]
    public async Task AcquireAsync_BelowZero_WaitsUntilTheDebtIsPaid()
    {
        var semaphore = new TSemaphore(-2);
        var parked = semaphore.AcquireAsync().Bounded();

        Now.Do(tx => semaphore.Release(tx, 2));
        Assert.Equal((0, false), (Now.Get(semaphore.Count), parked.IsCompleted));
        Now.Do(tx => semaphore.Release(tx));

        using var permit = await parked;
        Assert.Equal(0, Now.Get(semaphore.Count));
    }

    [Fact]
    public async Task Wait_PassedAsAMethodGroup_TakesOnePermit()
    {
        var semaphore = new TSemaphore(0);
        var parked = Atomic.RunAsync(semaphore.Wait).Bounded();

        Now.Do(tx => semaphore.Release(tx, 3));

        await parked;
        Assert.Equal(2, Now.Get(semaphore.Count));
    }
}
