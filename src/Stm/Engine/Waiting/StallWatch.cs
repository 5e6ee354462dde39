using System.Collections.Concurrent;
using Stm.Exceptions;

namespace Stm;

/// <summary>Passes on the turn of a woken waiter that is slow or has no thread, so that those behind it go on.</summary>
/// <remarks>It has a thread of its own, since a starved thread pool is one of the causes. That ends after a second with nothing to watch.</remarks>
internal static class StallWatch
{
    private const int TickMilliseconds = 20;
    private const int IdleTicks = 50;

    private static readonly ConcurrentStack<Watched> s_arrivals = new();
    private static int s_isRunning;

    /// <summary>Watches a list for as long as someone has its turn and others are behind.</summary>
    public static void Add(WaitList list)
    {
        // Coyote cannot control the thread, and explores no slowness.
        if (SafePoint.IsExplored || !Tuning.WatchesForStalls)
        {
            return;
        }

        s_arrivals.Push(new(list));
        if (Interlocked.Exchange(ref s_isRunning, 1) == 0)
        {
            try
            {
                new Thread(Run) { IsBackground = true, Name = "Stm stall watch" }.UnsafeStart();
            }
            catch (Exception exception) when (exception is OutOfMemoryException or ThreadStartException or PlatformNotSupportedException)
            {
                // The caller may have committed, so it must not fail. The next one tries again.
                Volatile.Write(ref s_isRunning, 0);
            }
        }
    }

    private static void Run()
    {
        List<Watched> watched = [];
        do
        {
            for (var idle = 0; idle < IdleTicks; idle = watched.Count == 0 ? idle + 1 : 0)
            {
#pragma warning disable RS0030 // This never runs under Coyote.
                Thread.Sleep(TickMilliseconds);
#pragma warning restore RS0030
                while (s_arrivals.TryPop(out var arrival))
                {
                    watched.Add(arrival);
                }

                watched.RemoveAll(static list => !list.Tick());
            }

            Interlocked.Exchange(ref s_isRunning, 0);
        }
        while (!s_arrivals.IsEmpty && Interlocked.Exchange(ref s_isRunning, 1) == 0);
    }

    // Weak, so that a wait that nothing can end is still found. Whoever has the turn keeps the list alive.
    private sealed class Watched(WaitList list)
    {
        private readonly WeakReference<WaitList> _list = new(list);
        private long _skips = 1;

        /// <summary>Each stall in a row wakes twice as many, so a thread behind a thousand stuck waiters is reached in ten ticks.</summary>
        public bool Tick()
        {
            if (!_list.TryGetTarget(out var list) || list.HasStalled() is not { } hasStalled)
            {
                return false;
            }

            var skipped = 0L;
            while (hasStalled && skipped < _skips && list.SkipHolder())
            {
                skipped++;
            }

            _skips = Math.Max(1, 2 * skipped);
            return true;
        }
    }
}
