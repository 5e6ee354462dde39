using System.Runtime.CompilerServices;

namespace Stm.Exceptions;

/// <summary>Lives as long as a failed fiber, and reports it if nobody has joined it by then.</summary>
internal sealed class FailureReport(Fiber fiber, Task outcome)
{
    private static readonly ConditionalWeakTable<Fiber, FailureReport> s_pending = CreateTable();

    private int _done;

    ~FailureReport() => Send();

    public static event EventHandler<UnobservedFiberExceptionEventArgs>? Raised;

    public static void Prepare(Fiber fiber, Task outcome)
    {
        if (fiber.IsObserved || SafePoint.IsExplored)
        {
            return;
        }

        // A kill may hide a failure. Rethrowing to find out is worth its cost only if somebody listens.
        var wasKilled = outcome.IsCanceled && fiber.Mailbox.WasKilled && (Raised is null || fiber.GetFailures(outcome) is []);
        if (!wasKilled)
        {
            Unbroken.Call(new FailureReport(fiber, outcome), report => s_pending.TryAdd(fiber, report));
        }
    }

    /// <summary>The exception itself, unless it is or wraps a kill: then the failures that the kill displaced or travels with.</summary>
    public static Exception[] FailuresBehindKills(Exception exception)
    {
        HashSet<Exception> seen = [];
        return Wrappers.Contents(exception).Any(static inner => inner is ThreadKilledException) ? [.. Behind(exception)] : [exception];

        IEnumerable<Exception> Behind(Exception outer) => Wrappers.Contents(outer).Where(seen.Add).SelectMany(inner =>
            inner is ThreadKilledException or TimeLimitException ? ExceptionContext.SuppressedOf(inner).SelectMany(Behind) : [inner]);
    }

    /// <summary>Finalizers do not run at exit, and a short program may never collect.</summary>
    public static void SendAll()
    {
        foreach (var (_, report) in s_pending)
        {
            report.Send();
        }
    }

    private static ConditionalWeakTable<Fiber, FailureReport> CreateTable()
    {
        AppDomain.CurrentDomain.ProcessExit += static (_, _) => SendAll();
        return [];
    }

    private void Send()
    {
        if (!fiber.IsObserved && Raised is { } handlers && Interlocked.Exchange(ref _done, 1) == 0)
        {
            Array.ForEach(fiber.GetFailures(outcome), failure => handlers(null, new UnobservedFiberExceptionEventArgs(fiber, failure)));
        }
    }
}
