using System.Runtime.CompilerServices;

namespace Stm.Exceptions;

/// <summary>Lives as long as a failed fiber, and reports it if nobody has joined it by then.</summary>
internal sealed class FailureReport(Fiber fiber)
{
    private static readonly ConditionalWeakTable<Fiber, FailureReport> s_pending = CreateTable();

    private int _done;

    ~FailureReport() => Send();

    public static event EventHandler<UnobservedFiberExceptionEventArgs>? Raised;

    public static void Prepare(Fiber fiber)
    {
        if (!fiber.IsObserved && !SafePoint.IsExplored)
        {
            s_pending.Add(fiber, new FailureReport(fiber));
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
        if (!fiber.IsObserved && Raised is { } handlers && Interlocked.Exchange(ref _done, 1) == 0 && fiber.GetFailure() is { } failure)
        {
            handlers(null, new UnobservedFiberExceptionEventArgs(fiber, failure));
        }
    }
}
