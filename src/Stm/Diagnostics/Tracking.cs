using System.Diagnostics;
using System.Runtime.CompilerServices;
using Stm.Exceptions;

namespace Stm;

/// <summary>Keeps a list of the fibers and the waiting transactions, so that a program that hangs can be asked why.</summary>
internal static class Tracking
{
    // An entry lives as long as its waiter and no longer, so the collector still finds a wait that nothing can end.
    private static readonly ConditionalWeakTable<object, ParkedWait> s_parked = [];

    /// <summary>Whether fibers and waits that begin from now on are tracked. It is off by default, and then costs nothing.</summary>
    public static bool IsEnabled { get; set; }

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
        public string? Name => name;

        public TVar[] Variables => variables;

        public Fiber? Fiber { get; } = Fiber.Current;

        public long Since { get; } = Stopwatch.GetTimestamp();

        public void Dispose() => Unbroken.Call((waiter, wait: this), static entry =>
            s_parked.TryGetValue(entry.waiter, out var listed) && listed == entry.wait && s_parked.Remove(entry.waiter));
    }
}
