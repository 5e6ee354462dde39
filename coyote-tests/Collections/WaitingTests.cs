using Stm.Exceptions;

namespace Stm.Coyote.Tests;

public sealed class WaitingTests
{
    [Fact]
    public void Dequeue_RacingItsTimeout_TakesTheItemOrLeavesIt() => Explorer.Run(
        async schedule =>
        {
            var queue = new TQueue<int>();
            using var timeout = new TDelay(TimeSpan.FromSeconds(1), schedule.Time);
            var taken = 0;

            await Together.Run(
                () => queue.Writer.TryWrite(1),
                () => Atomic.Run(timeout.Wait),
                () => taken = Atomic.Run(tx => tx.OrElse(queue.Dequeue, tx => timeout.HasElapsed(tx) ? 0 : tx.Retry<int>())));

            Assert.Equal(1, taken + queue.Reader.Count);
        },
        new() { Schedules = 40 });

    [Fact]
    public void FromFiber_RacingTheFibersEnd_GetsItsResult() => Explorer.Run(
        async () =>
        {
            var fiber = Fiber.Fork(() => Task.FromResult(3));

            Assert.Equal(3, await Atomic.RunAsync(TPromise.FromFiber(fiber).Wait));
        },
        new() { Schedules = 40 });

    [Fact]
    [Trait("Row", "R27")]
    public void Bracket_CancelledAsThePermitIsGranted_LeaksNoPermit() => Explorer.Run(
        async () =>
        {
            var semaphore = new TSemaphore(0);
            var user = Fiber.Fork(() => Cleanup.BracketAsync(
                acquire: async () =>
                {
                    await Atomic.RunAsync(tx => semaphore.Wait(tx));
                    return semaphore;
                },
                release: async held => await Atomic.RunAsync(tx => held.Release(tx)),
                use: async _ => await Atomic.RunAsync(tx => tx.Retry())));

            await Together.RunAsync(async () => await Atomic.RunAsync(tx => semaphore.Release(tx)), user.CancelAsync);

            Assert.Equal(1, Atomic.Run(semaphore.Count));
        },
        new() { Schedules = 80 });

    [Fact]
    public void PromiseTask_AskedForAsTheTaskAndAHandRace_HasThePromisesResult() => Explorer.Run(
        async () =>
        {
            var source = new TaskCompletionSource<int>();
            var promise = TPromise.FromTask(source.Task);
            var awaited = 0;

            await Together.RunAsync(
                async () => awaited = await promise.Task,
                async () => await Atomic.RunAsync(tx => promise.TrySetResult(tx, 1)),
                () => Task.FromResult(source.TrySetResult(2)));

            Assert.Equal(awaited, Atomic.Run(promise.Wait));
        },
        new() { Schedules = 60 });
}
