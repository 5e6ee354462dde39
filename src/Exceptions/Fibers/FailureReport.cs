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

        // Another cancellation may have replaced a kill. Rethrowing to find out is worth its cost only if somebody listens.
        var wasKilled = outcome.IsCanceled && fiber.Mailbox.WasKilled && (Raised is null || FailureOf(outcome) is null);
        if (!wasKilled)
        {
            Unbroken.Call(new FailureReport(fiber, outcome), report => s_pending.TryAdd(fiber, report));
        }
    }

    /// <summary>What a completed task threw, unless that was a kill.</summary>
    public static Exception? FailureOf(Task outcome)
    {
        try
        {
            outcome.GetAwaiter().GetResult();
            return null;
        }
        catch (Exception exception)
        {
            return exception is ThreadKilledException ? null : exception;
        }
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
        if (!fiber.IsObserved && Raised is { } handlers && Interlocked.Exchange(ref _done, 1) == 0 && FailureOf(outcome) is { } failure)
        {
            handlers(null, new UnobservedFiberExceptionEventArgs(fiber, failure));
        }
    }
}
