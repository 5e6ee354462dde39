using static Stm.Bench.Names;

namespace Stm.Bench;

/// <summary>The choice workload.</summary>
internal static class Choices
{
    private const string Trying = "Stm, TryTake", Returning = "Stm, RetryOnReturn";
    private const long Fallback = 1;

    public static Workload Workload() => new(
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
        Targets = [new RatioTarget(Returning, [Ghc], Must: 1, Aim: 0.5), new RatioTarget(Trying, [Ghc], Must: 1, Aim: 0.5)],
    };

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
