using Stm.Exceptions;

namespace Stm.Collections.Tests;

public class TPromiseTests
{
    [Fact]
    public async Task Promise_GivenAResult_WakesEveryWaiterAndKeepsIt()
    {
        var promise = new TPromise<int>();
        Task<int>[] waiters = [Now.Parked(promise.Wait), Now.Parked(promise.Wait)];
        Assert.False(Now.Get(tx => promise.IsCompleted(tx) || promise.TryGetResult(tx, out _)));

        Now.Do(tx => promise.SetResult(tx, 1));

        Assert.Equal(new[] { 1, 1 }, await Task.WhenAll(waiters));
        Assert.False(Now.Get(tx => promise.TrySetResult(tx, 2) || promise.TrySetException(tx, new AException()) || promise.TryGetException(tx, out _)));
        Assert.Throws<InvalidOperationException>(() => Now.Do(tx => promise.SetResult(tx, 2)));
        Assert.Equal((true, 1), Now.Get(tx => (promise.TryGetResult(tx, out var result), result)));
    }

    [Fact]
    public async Task Promise_GivenAnException_ThrowsItOnlyFromWait()
    {
        var (promise, error) = (new TPromise<int>(), new AException());
        var waiter = Now.Parked(promise.Wait);

        Now.Do(tx => promise.SetException(tx, error));

        Assert.Same(error, await Assert.ThrowsAsync<AException>(() => waiter));
        Assert.Equal((true, false), Now.Get(tx => (promise.IsCompleted(tx), promise.TryGetResult(tx, out _))));
        Assert.Same(error, Now.Get(tx => promise.TryGetException(tx, out var exception) ? exception : null));
    }

    [Fact]
    public async Task FromTask_InAChoice_GivesTheTaskThatEndsFirst()
    {
        TaskCompletionSource<string> slow = new(), quick = new();
        var (first, second) = (TPromise.FromTask(slow.Task), TPromise.FromTask(quick.Task));
        var choice = Now.Parked(tx => tx.OrElse(first.Wait, second.Wait));

        quick.SetResult("quick");

        Assert.Equal("quick", await choice);
    }

    [Fact]
    public async Task FromTask_FailedOrCancelled_ThrowsWhatAwaitWould()
    {
        TaskCompletionSource failing = new(), cancelling = new();
        var (failure, cancellation) = (Now.Parked(TPromise.FromTask(failing.Task).Wait), Now.Parked(TPromise.FromTask(cancelling.Task).Wait));
        var token = new CancellationToken(canceled: true);

        failing.SetException(new AException());
        cancelling.SetCanceled(token);

        await Assert.ThrowsAsync<AException>(() => failure);
        Assert.Equal(token, (await Assert.ThrowsAnyAsync<OperationCanceledException>(() => cancellation)).CancellationToken);
    }

    [Fact]
    public async Task FromTask_CalledAndCompletedInsideTransactions_StillEndsTheWait()
    {
        var source = new TaskCompletionSource<int>();
        var waiter = Now.Parked(tx => TPromise.FromTask(source.Task).Wait(tx));

        // On a thread with no synchronization context, the task runs its continuations inline.
        await Patience.OnThread(() => Now.Do(_ => source.SetResult(3)));

        Assert.Equal(3, await waiter);
    }

    [Fact]
    public async Task FromFiber_EndedOrKilled_GivesWhatJoinWould()
    {
        var gate = new Gate();
        var worker = Fiber.Fork(async () =>
        {
            await gate.PassAsync();
            return 4;
        });
        var sleeper = Fiber.Fork(() => Fiber.DelayAsync(Timeout.InfiniteTimeSpan));
        var (result, kill) = (Now.Parked(TPromise.FromFiber(worker).Wait), Now.Parked(TPromise.FromFiber(sleeper).Wait));

        gate.Open();
        await sleeper.KillAsync().Bounded();

        Assert.Equal(4, await result);
        await Assert.ThrowsAsync<ThreadKilledException>(() => kill);
        Assert.Equal(4, await Atomic.RunAsync(tx => TPromise.FromFiber(worker).Wait(tx)).Bounded());
    }

    [Fact]
    public async Task FromFiber_WhoseCallerIsKilled_StillGetsTheOutcome()
    {
        var gate = new Gate();
        var worker = Fiber.Fork(gate.PassAsync);
        var made = new TaskCompletionSource<TPromise>(TaskCreationOptions.RunContinuationsAsynchronously);
        var caller = Fiber.Fork(() =>
        {
            made.SetResult(TPromise.FromFiber(worker));
            return Fiber.DelayAsync(Timeout.InfiniteTimeSpan);
        });
        var promise = await made.Task.Bounded();

        await caller.CancelAsync().Bounded();
        var waiter = Now.Parked(promise.Wait);
        gate.Open();

        await waiter;
    }

    [Fact]
    public async Task FromTask_OneOfTwoPromisesSetByHand_LeavesTheOtherToTheTask()
    {
        var source = new TaskCompletionSource<int>();
        var (first, second) = (TPromise.FromTask(source.Task, "first"), TPromise.FromTask(source.Task, "second"));
        var (firstTask, secondTask) = (first.Task, second.Task);

        Now.Do(tx => first.SetResult(tx, 1));
        var waiter = Now.Parked(second.Wait);
        source.SetResult(2);

        Assert.Equal((1, 2, 2), (await firstTask.Bounded(), await secondTask.Bounded(), await waiter));
        Assert.Equal((1, false), Now.Get(tx => (first.Wait(tx), second.TrySetResult(tx, 3))));
        Assert.Equal(("first", "second"), (first.Name, second.Name));
    }

    [Fact]
    public async Task FromTask_CompletedByAFiberWithAKillPending_GetsTheResultAndLeavesTheKill()
    {
        var (source, gate) = (new TaskCompletionSource<int>(), new Gate());
        var waiter = Now.Parked(TPromise.FromTask(source.Task).Wait);
        var completer = Fiber.Fork(async () =>
        {
            await gate.PassAsync();
            source.SetResult(5);
            Fiber.Checkpoint();
        });
        await gate.Reached;
        _ = completer.KillAsync();

        gate.Open();

        Assert.Equal(5, await waiter);
        await Assert.ThrowsAsync<ThreadKilledException>(() => completer.JoinAsync().Bounded());
    }

    [Fact]
    public async Task Task_AskedForBeforeOrAfterTheCommit_HasOnlyTheCommittedResult()
    {
        TPromise<int> early = new(), late = new();
        var task = early.Task;

        Now.WouldWait(tx =>
        {
            early.SetResult(tx, 9);
            tx.Retry();
        });
        Assert.False(task.IsCompleted);
        Now.Do(tx =>
        {
            early.SetResult(tx, 1);
            late.SetResult(tx, 2);
        });

        Assert.True(task.IsCompleted && late.Task.IsCompleted);
        Assert.Same(task, early.Task);
        Assert.Equal((1, 2), (await task, await late.Task));
    }

    [Fact]
    public async Task Task_OfAFailedPromiseOrAKilledFiber_ThrowsThatVeryException()
    {
        var (promise, error) = (new TPromise(), new AException());
        var sleeper = Fiber.Fork(() => Fiber.DelayAsync(Timeout.InfiniteTimeSpan));
        var joined = TPromise.FromFiber(sleeper).Task;

        Now.Do(tx => promise.SetException(tx, error));
        await sleeper.KillAsync().Bounded();

        Assert.Same(error, await Assert.ThrowsAsync<AException>(() => promise.Task.Bounded()));
        await Assert.ThrowsAsync<ThreadKilledException>(() => joined.Bounded());
        Assert.Equal((TaskStatus.Faulted, TaskStatus.Canceled, false), (promise.Task.Status, joined.Status, Now.Get(promise.IsCanceled)));
    }

    [Fact]
    public async Task Promise_Canceled_CancelsItsWaitersAndItsTask()
    {
        var (promise, token) = (new TPromise(), new CancellationToken(canceled: true));
        Task[] waits = [Now.Parked(promise.Wait), promise.Task.Bounded()];

        Now.Do(tx => promise.SetCanceled(tx, token));

        foreach (var wait in waits)
        {
            Assert.Equal(token, (await Assert.ThrowsAsync<TaskCanceledException>(() => wait)).CancellationToken);
        }

        Assert.Equal((true, true, false), Now.Get(tx => (promise.Task.IsCanceled, promise.IsCanceled(tx), promise.TrySetCanceled(tx))));
        Assert.Throws<InvalidOperationException>(() => Now.Do(tx => promise.SetCanceled(tx)));
    }
}
