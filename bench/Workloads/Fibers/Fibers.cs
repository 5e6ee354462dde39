using Stm.Exceptions;
using static Stm.Bench.Names;

namespace Stm.Bench;

/// <summary>Fibers beside plain tasks.</summary>
internal static class Fibers
{
    private const string TaskRun = "Task.Run", Delay = "Task.Delay", AsyncDelay = "Task.Delay, async body", AsyncOurs = "Stm, async body";
    private const string TryFinally = "try/finally";

    private static readonly Task<int> One = Task.FromResult(1);
    private static readonly TimeSpan Hour = TimeSpan.FromHours(1);

    public static IEnumerable<Workload> All() =>
    [
        new(
            "fork",
            "start work that returns at once, and await it.",
            [
                new Managed(TaskRun, () => new AsyncJob(() => Task.Run(() => One))),
                new Managed(Ours, () => new AsyncJob(() => Fiber.Fork(() => One).JoinAsync())),
                new Managed("Stm, from a fiber", () => new AsyncJob(() => Fiber.Fork(() => One).JoinAsync(), InFiber)),
            ])
        {
            Targets = [new RatioTarget(Ours, [TaskRun], Must: 2, Aim: 1)],
        },
        new(
            "cancel",
            "cancel a parked delay and await its end. Parking is not timed. An async body around the delay throws once more.",
            [
                new Managed(Delay, () => new CancelDelay(token => Task.Delay(Hour, token))),
                new Managed(Ours, () => new CancelFiber(() => Fiber.DelayAsync(Hour))),
                new Managed(AsyncDelay, () => new CancelDelay(async token => await Task.Delay(Hour, token))),
                new Managed(AsyncOurs, () => new CancelFiber(async () => await Fiber.DelayAsync(Hour))),
                new Managed("Task.Delay, SuppressThrowing", () => new CancelDelay(token => Task.Delay(Hour, token), ConfigureAwaitOptions.SuppressThrowing)),
            ])
        {
            Targets = [new RatioTarget(Ours, [Delay], Must: 2, Aim: 1), new RatioTarget(AsyncOurs, [AsyncDelay], Must: 2, Aim: 1)],
        },
        new(
            "bracket",
            "acquire, use and release, where none of the three waits.",
            [
                new Managed(TryFinally, () => new AsyncJob(new Pool().TryFinallyAsync)),
                new Managed(Ours, () => new AsyncJob(new Pool().BracketAsync, InFiber)),
                new Managed("Stm, outside a fiber", () => new AsyncJob(new Pool().BracketAsync)),
            ])
        {
            Targets = [new RatioTarget(Ours, [TryFinally], Must: 4, Aim: 2)],
        },
    ];

    public static Workload Growing() => Growth.Of("grow-fibers", "fork a fiber that parks in a transaction, then wake and join it.", 100_000, () => new ParkedFibers());

    private static Task InFiber(Func<Task> loop) => Fiber.Fork(loop).JoinAsync();

    private static void WaitUntilParked(Fiber fiber)
    {
        while (fiber.Status == FiberStatus.Running)
        {
            Thread.Yield();
        }
    }

    /// <summary>Its resource is the number now rented, so a use gives 1 only if every earlier one was released.</summary>
    private sealed class Pool
    {
        private readonly Func<Task<int>> _acquire;
        private readonly Func<int, Task> _release;
        private readonly Func<int, Task<int>> _use = Task.FromResult;
        private int _rented;

        public Pool()
        {
            _acquire = () => Task.FromResult(++_rented);
            _release = _ => Task.FromResult(--_rented);
        }

        public Task<int> BracketAsync() => Cleanup.BracketAsync(_acquire, _release, _use);

        public async Task<int> TryFinallyAsync()
        {
            var resource = await _acquire();
            try
            {
                return await _use(resource);
            }
            finally
            {
                await _release(resource);
            }
        }
    }

    /// <summary>Parks a batch off the clock, then cancels them one by one.</summary>
    private abstract class CancelJob<TParked> : Job
    {
        private const int BatchSize = 1024;

        private long _cancelled;

        public override void Run(int operations)
        {
            _cancelled = 0;
            for (var left = operations; left > 0; left -= BatchSize)
            {
                Pause();
                var batch = Park(Math.Min(left, BatchSize));
                Resume();
                Task.Run(() => CancelAllAsync(batch)).GetAwaiter().GetResult();
                Pause();
                _cancelled += batch.Count(WasCancelled);
                Resume();
            }
        }

        public override long Answer() => _cancelled;

        protected abstract TParked[] Park(int count);

        protected abstract Task CancelAsync(TParked parked);

        protected abstract bool WasCancelled(TParked parked);

        private async Task CancelAllAsync(TParked[] batch)
        {
            foreach (var parked in batch)
            {
                await CancelAsync(parked);
            }
        }
    }

    private sealed class CancelDelay(Func<CancellationToken, Task> body, ConfigureAwaitOptions options = ConfigureAwaitOptions.None)
        : CancelJob<(CancellationTokenSource Source, Task Delay)>
    {
        protected override (CancellationTokenSource, Task)[] Park(int count) => Arrays.Of(count, () =>
        {
            var source = new CancellationTokenSource();
            return (source, body(source.Token));
        });

        protected override async Task CancelAsync((CancellationTokenSource Source, Task Delay) parked)
        {
            using var source = parked.Source;
            source.Cancel();
            try
            {
                await parked.Delay.ConfigureAwait(options);
            }
            catch (OperationCanceledException)
            {
                // This is how the delay is meant to end.
            }
        }

        protected override bool WasCancelled((CancellationTokenSource Source, Task Delay) parked) => parked.Delay.IsCanceled;
    }

    private sealed class CancelFiber(Func<Task> body) : CancelJob<Fiber>
    {
        protected override Fiber[] Park(int count)
        {
            var fibers = Arrays.Of(count, () => Fiber.Fork(body));
            Array.ForEach(fibers, WaitUntilParked);
            return fibers;
        }

        protected override Task CancelAsync(Fiber parked) => parked.CancelAsync();

        // Nothing else ends an hour's delay.
        protected override bool WasCancelled(Fiber parked) => parked.Status == FiberStatus.Finished;
    }

    private sealed class ParkedFibers : GrowthJob
    {
        private TVar<long>[] _gates = [];
        private Fiber<long>[] _fibers = [];
        private long _passed;

        public override void Run(int operations)
        {
            for (var i = 0; i < operations; i++)
            {
                var gate = _gates[i];
                _fibers[i] = Fiber.Fork(async () => await Atomic.RunAsync(gate, static (tx, gate) => Growth.Pass(tx, gate)));
            }

            Array.ForEach(_fibers, WaitUntilParked);
            Weigh();
            Array.ForEach(_gates, Growth.Open);
            _passed = Task.WhenAll(_fibers.Select(fiber => fiber.JoinAsync())).Result.Sum();
        }

        public override long Answer() => _passed;

        protected override void Reset(int count)
        {
            _gates = Arrays.Of(count, () => new TVar<long>(0));
            _fibers = new Fiber<long>[count];
        }
    }
}
