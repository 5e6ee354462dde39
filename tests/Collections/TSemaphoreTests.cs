using Stm.Exceptions;

namespace Stm.Collections.Tests;

public class TSemaphoreTests
{
    [Fact]
    [Trait("Row", "stm.tsem.counts")]
    public void Release_AboveTheInitialCount_AddsPermits()
    {
        var semaphore = new TSemaphore(1);

        Now.Do(tx => semaphore.Wait(tx));
        Now.WouldWait(tx => semaphore.Wait(tx));
        Now.Do(tx => semaphore.Release(tx));
        Now.Do(tx => semaphore.Release(tx));
        Now.Do(tx => semaphore.Wait(tx));
        Now.Do(tx => semaphore.Wait(tx));
        Now.WouldWait(tx => semaphore.Wait(tx));
    }

    [Fact]
    [Trait("Row", "stm.tsem.negative-start-and-signaln")]
    public void Semaphore_StartingNegative_OwesThoseReleases()
    {
        var semaphore = new TSemaphore(-1);

        Now.Do(tx => semaphore.Release(tx));
        Now.WouldWait(tx => semaphore.Wait(tx));
        Now.Do(tx => semaphore.Release(tx, 0));
        Now.WouldWait(tx => semaphore.Wait(tx));
        Now.Do(tx => semaphore.Release(tx, 2));
        Now.Do(tx => semaphore.Wait(tx));
        Now.Do(tx => semaphore.Wait(tx));
        Now.WouldWait(tx => semaphore.Wait(tx));
    }

    [Fact]
    public async Task Count_ReadAfterAWaitHasFailed_WakesOnAnyChange()
    {
        var semaphore = new TSemaphore(-3);
        Atomic.Run(semaphore.Release);
        var waiter = Now.Parked(tx => semaphore.TryWait(tx) || semaphore.Count(tx) == -1 ? semaphore.Count(tx) : tx.Retry<long>());

        Atomic.Run(semaphore.Release);

        Assert.Equal(-1, await waiter);
    }

    [Fact]
    [Trait("Row", "R27")]
    public async Task Bracket_CancelledWhileParked_TakesNothing()
    {
        var semaphore = new TSemaphore(1);
        Now.Do(tx => semaphore.Wait(tx));
        var (user, releases) = await ParkedUser(semaphore);

        await user.CancelAsync().Bounded();
        Now.Do(tx => semaphore.Release(tx));

        Assert.Equal(0, releases.Value);
        Assert.Equal(1, Now.Get(semaphore.Count));
    }

    [Fact]
    [Trait("Row", "R27")]
    public async Task Bracket_CancelledAsThePermitIsGranted_LeaksNoPermit()
    {
        var semaphore = new TSemaphore(1);
        for (var round = 0; round < 200; round++)
        {
            Now.Do(tx => semaphore.Wait(tx));
            var (user, releases) = await ParkedUser(semaphore);

            await Task.WhenAll(Task.Run(() => Now.Do(tx => semaphore.Release(tx))), Task.Run(user.CancelAsync)).Bounded();

            Assert.InRange(releases.Value, 0, 1);
            Assert.Equal(1, Now.Get(semaphore.Count));
        }
    }

    private static async Task<(Fiber User, TVar<long> Releases)> ParkedUser(TSemaphore semaphore)
    {
        var releases = new TVar<long>(0);
        var parked = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        var user = Fiber.Fork(() => Cleanup.BracketAsync(
            acquire: () =>
            {
                var wait = Atomic.RunAsync(tx =>
                {
                    semaphore.Wait(tx);
                    return semaphore;
                }).AsTask();
                parked.SetResult();
                return wait;
            },
            release: held => Atomic.RunAsync(tx =>
            {
                held.Release(tx);
                releases.Add(tx, 1);
            }).AsTask(),
            use: _ => Fiber.DelayAsync(Timeout.InfiniteTimeSpan)));
        await parked.Task.Bounded();
        return (user, releases);
    }
}
