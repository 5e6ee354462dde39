using System.Collections.Concurrent;
using static Stm.Bench.Names;

namespace Stm.Bench;

/// <summary>The map workloads.</summary>
internal static class Maps
{
    private const int Keys = 100_000;

    public static IEnumerable<Workload> All() =>
        from threads in (int[])[1, 2]
        select new Workload(
            $"map-{threads}",
            "a look-up (90%) or an update (10%) among 100,000 keys, on that many threads.",
            [
                new Managed(OneLock, () => new Locked(threads).Filled()),
                new Managed(Ours, () => new Transactional(threads).Filled()),
                new Managed("ConcurrentDictionary", () => new Concurrent(threads).Filled()),
            ])
        {
            Threads = threads,
            Expected = operations => Expected(threads, operations),
            Targets = [threads == 1 ? new RatioTarget(Ours, [OneLock], Must: 2.5, Aim: 1.5) : new RatioTarget(Ours, [OneLock], Must: 1, Aim: 0.5)],
        };

    private static (int Key, bool IsUpdate) Pick(ulong roll) => (Dice.Below(roll, Keys), Dice.Below(roll << 17, 10) == 0);

    private static long Expected(int threads, int operations)
    {
        var updated = new bool[Keys];
        long lookUps = 0;
        Dice.Replay(threads, operations, (_, roll) =>
        {
            var (key, isUpdate) = Pick(roll);
            updated[key] |= isUpdate;
            lookUps += isUpdate ? 0 : 1;
        });
        return lookUps + updated.AsSpan().Count(true);
    }

    /// <summary>A value is its key and the round that wrote it. The answer counts right look-ups, and keys updated in this round.</summary>
    private abstract class MapJob(int threads) : ThreadedJob(threads)
    {
        private long _round;

        public MapJob Filled()
        {
            for (var key = 0; key < Keys; key++)
            {
                Set(key, key);
            }

            return this;
        }

        public override void Prepare(int operations) => _round++;

        public override long Operate(int thread, ulong roll)
        {
            var (key, isUpdate) = Pick(roll);
            if (!isUpdate)
            {
                return (int)Get(key) == key ? 1 : 0;
            }

            Set(key, (_round << 32) + key);
            return 0;
        }

        public override long Answer() => base.Answer() + Values().Count(value => value >> 32 == _round);

        protected abstract long Get(int key);

        protected abstract void Set(int key, long value);

        protected abstract IEnumerable<long> Values();
    }

    private sealed class Locked(int threads) : MapJob(threads)
    {
        private readonly Lock _lock = Padding.Around(() => new Lock());
        private readonly Dictionary<int, long> _map = [];

        protected override long Get(int key)
        {
            lock (_lock)
            {
                return _map.TryGetValue(key, out var value) ? value : -1;
            }
        }

        protected override void Set(int key, long value)
        {
            lock (_lock)
            {
                _map[key] = value;
            }
        }

        protected override IEnumerable<long> Values() => _map.Values;
    }

    private sealed class Concurrent(int threads) : MapJob(threads)
    {
        private readonly ConcurrentDictionary<int, long> _map = [];

        protected override long Get(int key) => _map.TryGetValue(key, out var value) ? value : -1;

        protected override void Set(int key, long value) => _map[key] = value;

        protected override IEnumerable<long> Values() => _map.Values;
    }

    private sealed class Transactional(int threads) : MapJob(threads)
    {
        private readonly TMap<int, long> _map = new();

        protected override long Get(int key) =>
            Atomic.Run((Map: _map, Key: key), static (tx, state) => state.Map.TryGetValue(tx, state.Key, out var value) ? value : -1);

        protected override void Set(int key, long value) =>
            Atomic.Run((Map: _map, Key: key, Value: value), static (tx, state) => state.Map.Set(tx, state.Key, state.Value));

        protected override IEnumerable<long> Values() => Atomic.Read(_map.ToArray).Select(entry => entry.Value);
    }
}
