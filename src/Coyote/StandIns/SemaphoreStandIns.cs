using Microsoft.Coyote.Runtime;
using ControlledSemaphore = Microsoft.Coyote.Rewriting.Types.Threading.SemaphoreSlim;
using ControlledTask = Microsoft.Coyote.Rewriting.Types.Threading.Tasks.Task;

namespace Stm.Coyote;

/// <summary>The waits on a <see cref="SemaphoreSlim"/> that take a token, which Coyote's own ignore.</summary>
internal static class SemaphoreStandIns
{
    [StandsIn(typeof(SemaphoreSlim))]
    public static void Wait(SemaphoreSlim semaphore, CancellationToken token) => Wait(semaphore, Timeout.Infinite, token);

    [StandsIn(typeof(SemaphoreSlim))]
    public static bool Wait(SemaphoreSlim semaphore, TimeSpan timeout, CancellationToken token) =>
        Schedule.Current is null ? semaphore.Wait(timeout, token) : Wait(semaphore, Math.Sign(timeout.Ticks), token);

    [StandsIn(typeof(SemaphoreSlim))]
    public static bool Wait(SemaphoreSlim semaphore, int millisecondsTimeout, CancellationToken token)
    {
        while (Schedule.Current is not null && millisecondsTimeout != 0)
        {
            Operation.PauseUntil(() => token.IsCancellationRequested || ControlledSemaphore.get_CurrentCount(semaphore) > 0);
            if (Wait(semaphore, 0, token))
            {
                return true;
            }
        }

        token.ThrowIfCancellationRequested();
        return ControlledSemaphore.Wait(semaphore, millisecondsTimeout, token);
    }

    [StandsIn(typeof(SemaphoreSlim))]
    public static Task WaitAsync(SemaphoreSlim semaphore, CancellationToken token) => WaitAsync(semaphore, Timeout.Infinite, token);

    [StandsIn(typeof(SemaphoreSlim))]
    public static Task<bool> WaitAsync(SemaphoreSlim semaphore, TimeSpan timeout, CancellationToken token) =>
        Schedule.Current is null ? semaphore.WaitAsync(timeout, token) : WaitAsync(semaphore, Math.Sign(timeout.Ticks), token);

    [StandsIn(typeof(SemaphoreSlim))]
    public static Task<bool> WaitAsync(SemaphoreSlim semaphore, int millisecondsTimeout, CancellationToken token) =>
        Schedule.Current is null || !token.CanBeCanceled ? ControlledSemaphore.WaitAsync(semaphore, millisecondsTimeout, token)
        : token.IsCancellationRequested ? Task.FromCanceled<bool>(token)
        : ControlledSemaphore.Wait(semaphore, 0, token) is var isTaken && (isTaken || millisecondsTimeout == 0) ? Task.FromResult(isTaken)
        : ControlledTask.Run(() => Wait(semaphore, millisecondsTimeout, token), token);
}
