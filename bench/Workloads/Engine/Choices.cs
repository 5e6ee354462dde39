using static Stm.Bench.Names;

namespace Stm.Bench;

/// <summary>The choice workloads.</summary>
internal static class Choices
{
    private const string Trying = "Stm, TryTake", Returning = "Stm, RetryOnReturn";
    private const string TryForms = "Stm, Try forms", Methods = "Stm, method groups";
    private const long Fallback = 1;

    public static IEnumerable<Workload> All() => [OfBox(), OfQueues()];

    private static Workload OfBox() => new(
        "choice",
        "try an empty box, then fall back to a constant. The two retrying forms use OrElse.",
        [
            new Managed(OneLock, () => new RepeatJob(new LockedBox().TakeOrFallBack)),
            OrElse(Returning, static (tx, box) => TakeOrMarkRetry(tx, box)),
            new Managed(Trying, () =>
            {
                var box = new TMVar<long>();
                return new RepeatJob(() => Atomic.Run(box, static (tx, box) => box.TryTake(tx, out var value) ? value : Fallback));
            }),
            OrElse("Stm, Retry", static (tx, box) => box.Read(tx) is null ? tx.Retry<long>() : box.Swap(tx, null).GetValueOrDefault()),
            new External(Ghc, Peer.Ghc, "choice"),
        ])
    {
        Targets = [new RatioTarget(Returning, [Ghc], Must: 0.7, Aim: 0.3), new RatioTarget(Trying, [Ghc], Must: 0.7, Aim: 0.3)],
    };

    private static Workload OfQueues() => new(
        "choice-queues",
        "OrElse(a.Dequeue, b.Peek) on two queues, of which the first is empty.",
        [
            OnQueues(TryForms, (a, b) => tx => a.TryDequeue(tx, out var item) || b.TryPeek(tx, out item) ? item : tx.Retry<long>()),
            OnQueues(Methods, (a, b) => tx => tx.OrElse(a.Dequeue, b.Peek)),
            OnQueues("Stm, delegates made once", (a, b) =>
            {
                Func<Tx, long> first = a.Dequeue, second = b.Peek;
                return tx => tx.OrElse(first, second);
            }),
            OnQueues("Stm, lambdas", (a, b) => tx => tx.OrElse(tx => a.Dequeue(tx), tx => b.Peek(tx))),
        ])
    {
        Targets = [new RatioTarget(Methods, [TryForms], Must: 3, Aim: 1.2)],
    };

    private static Managed OnQueues(string name, Func<TQueue<long>, TQueue<long>, Func<Tx, long>> choose) => new(name, () =>
    {
        var stocked = new TQueue<long>();
        Atomic.Run(Fallback, stocked.Enqueue);
        var body = choose(new(), stocked);
        return new RepeatJob(() => Atomic.Run(body));
    });

    private static Managed OrElse(string name, Func<Tx, TVar<long?>, long> take) => new(name, () =>
    {
        var state = (Box: new TVar<long?>(null), Take: take);
        return new RepeatJob(() => Atomic.Run(state, static (tx, state) => tx.OrElse(state.Box, state.Take, static (_, _) => Fallback)));
    });

    private static long TakeOrMarkRetry(Tx tx, TVar<long?> box)
    {
        if (box.Read(tx) is not { } value)
        {
            tx.RetryOnReturn();
            return 0;
        }

        box.Write(tx, null);
        return value;
    }

    private sealed class LockedBox
    {
        private readonly Lock _lock = new();
        private long? _value;

        public long TakeOrFallBack()
        {
            lock (_lock)
            {
                (var taken, _value) = (_value, null);
                return taken ?? Fallback;
            }
        }
    }
}
