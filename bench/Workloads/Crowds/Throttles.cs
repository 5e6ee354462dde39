namespace Stm.Bench;

/// <summary>Many clients and a few permits.</summary>
internal static class Throttles
{
    private const int Clients = 1000, Permits = 4;
    private const string Baseline = "SemaphoreSlim", ByAcquire = "Stm, AcquireAsync", ByWait = "Stm, Wait(tx)", ByMethodGroup = "Stm, RunAsync(Wait)";

    public static Workload Timed() => new(
        "throttle",
        "1,000 clients queue for 4 permits, and each holds one across an await; figures are for one client, its queueing included.",
        [
            new Managed(Baseline, () => new OnSemaphoreSlim(new(0))),
            new Managed(ByAcquire, () => new Acquiring()),
            new Managed(ByWait, () => new InLambda(Clients, isCounted: false)),
            new Managed(ByMethodGroup, () => new AsMethodGroup()),
            new Managed("Stm, Wait(tx) that throws", () => new InHelper()),
        ])
    {
        ItemsPerOperation = Clients,
        Targets = [new RatioTarget(ByAcquire, [Baseline], Must: 4, Aim: 1), new RatioTarget(ByWait, [Baseline], Must: 8, Aim: 3)],
    };

    public static Job Counting(int clients) => new InLambda(clients, isCounted: true);

    /// <summary>The permits are held back until every client waits. Otherwise each would be gone before the next had come.</summary>
    private abstract class ThrottleJob(int clients) : CrowdJob(clients)
    {
        private readonly Task<bool>[] _clients = new Task<bool>[clients];
        private int _inside;

        protected sealed override int Serve(int operations) => Enumerable.Range(0, operations).Count(_ => Operate());

        private bool Operate()
        {
            for (var i = 0; i < _clients.Length; i++)
            {
                _clients[i] = VisitAsync();
            }

            var all = Task.WhenAll(_clients);
            Release(Permits);
            return !all.Result.Contains(false) && TryTakeAll();
        }

        /// <summary>Takes a permit, holds it across an await, gives it back, and returns what <see cref="Leave"/> did.</summary>
        protected abstract Task<bool> VisitAsync();

        protected abstract void Release(int permits);

        protected abstract bool TryTakeAll();

        protected void Enter() => Interlocked.Increment(ref _inside);

        /// <summary>Returns whether no more were inside than there are permits.</summary>
        protected bool Leave() => Interlocked.Decrement(ref _inside) < Permits;
    }

    private sealed class OnSemaphoreSlim(SemaphoreSlim semaphore) : ThrottleJob(Clients)
    {
        protected override async Task<bool> VisitAsync()
        {
            await semaphore.WaitAsync();
            Enter();
            await Task.Yield();
            var hadRoom = Leave();
            semaphore.Release();
            return hadRoom;
        }

        protected override void Release(int permits) => semaphore.Release(permits);

        protected override bool TryTakeAll() => Enumerable.Range(0, Permits).All(_ => semaphore.Wait(0));
    }

    private abstract class OnTSemaphore(int clients) : ThrottleJob(clients)
    {
        protected TSemaphore Semaphore { get; } = new(0);

        protected sealed override void Release(int permits) =>
            Atomic.Run((Semaphore, Permits: permits), static (tx, call) => call.Semaphore.Release(tx, call.Permits));

        protected sealed override bool TryTakeAll() => Atomic.Run(Semaphore, static (tx, semaphore) => semaphore.TryWait(tx, Permits));
    }

    private sealed class Acquiring() : OnTSemaphore(Clients)
    {
        protected override async Task<bool> VisitAsync()
        {
            using var permit = await Semaphore.AcquireAsync();
            Enter();
            await Task.Yield();
            return Leave();
        }
    }

    private abstract class InTransactions(int clients) : OnTSemaphore(clients)
    {
        protected sealed override async Task<bool> VisitAsync()
        {
            await WaitAsync();
            Enter();
            await Task.Yield();
            var hadRoom = Leave();
            Release(1);
            return hadRoom;
        }

        protected abstract ValueTask WaitAsync();
    }

    private sealed class AsMethodGroup() : InTransactions(Clients)
    {
        protected override ValueTask WaitAsync() => Atomic.RunAsync(Semaphore.Wait);
    }

    /// <summary>The generator cannot tell that a wait in a helper is the last call, so this one waits by exception.</summary>
    private sealed class InHelper() : InTransactions(Clients)
    {
        protected override ValueTask WaitAsync() => Atomic.RunAsync(tx => TakePermit(tx));

        private void TakePermit(Tx tx) => Semaphore.Wait(tx);
    }

    private sealed class InLambda(int clients, bool isCounted) : InTransactions(clients)
    {
        protected override ValueTask WaitAsync() => Atomic.RunAsync(tx =>
        {
            if (isCounted)
            {
                CountAttempt();
            }

            Semaphore.Wait(tx);
        });
    }
}
