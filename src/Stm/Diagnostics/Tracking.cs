using System.Diagnostics;
using System.Runtime.CompilerServices;
using Stm.Exceptions;

namespace Stm;

/// <summary>Keeps a list of the fibers and the waiting transactions, so that a program that hangs can be asked why.</summary>
/// <remarks>It keeps nothing alive, so a wait that nothing can end is still found by the garbage collector.</remarks>
public static class Tracking
{
    // An entry lives as long as its waiter and no longer, so the collector still finds a wait that nothing can end.
    private static readonly ConditionalWeakTable<object, ParkedWait> s_parked = [];

    /// <summary>Whether fibers and waits that begin from now on are tracked. It is off by default, and then costs nothing.</summary>
    public static bool IsEnabled
    {
        get => FiberRegistry.IsTracking;
        set => FiberRegistry.IsTracking = value;
    }

    /// <summary>Lists the tracked fibers and waiting transactions. The program goes on meanwhile, so the list is not of one instant.</summary>
    public static TrackingDump Dump()
    {
        var waits = s_parked.Select(entry => entry.Value).OrderBy(wait => wait.Since).ToArray();
        var now = Stopwatch.GetTimestamp();
        return new(IsEnabled, [.. FiberRegistry.Describe().Select(fiber => new TrackedFiber(fiber))], [.. waits.Select(wait => wait.Describe(now))]);
    }

    /// <summary>Lists a transaction as waiting, until the result is disposed or <paramref name="waiter"/> is collected.</summary>
    /// <remarks>Call it only while <see cref="IsEnabled"/>, and in the flow of the transaction's caller, whose fiber it notes.</remarks>
    internal static IDisposable Parked(object waiter, string? transactionName, IEnumerable<TVar> variables)
    {
        var wait = new ParkedWait(waiter, transactionName, [.. variables]);
        return Unbroken.Call((waiter, wait), static entry =>
        {
            s_parked.AddOrUpdate(entry.waiter, entry.wait);
            return entry.wait;
        });
    }

    private sealed class ParkedWait(object waiter, string? name, TVar[] variables) : IDisposable
    {
        private readonly long? _fiberId = Fiber.Current is { } fiber ? FiberRegistry.IdOf(fiber) : null;

        public long Since { get; } = Stopwatch.GetTimestamp();

        public TrackedTransaction Describe(long now) => new(name, _fiberId, Stopwatch.GetElapsedTime(Since, now), variables);

        public void Dispose() => Unbroken.Call((waiter, wait: this), static entry =>
            s_parked.TryGetValue(entry.waiter, out var listed) && listed == entry.wait && s_parked.Remove(entry.waiter));
    }
}
