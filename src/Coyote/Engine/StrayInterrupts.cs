using System.Runtime.ExceptionServices;

namespace Stm.Coyote;

/// <summary>Keeps the end of a schedule from ending the test process.</summary>
/// <remarks>
/// Coyote stops the threads that are left by interrupting them. If one is inside a bare continuation or an
/// <c>async void</c> method, the runtime rethrows that interrupt on the thread pool, where nothing catches it.
/// </remarks>
internal static class StrayInterrupts
{
    private static bool s_areIgnored;

    public static void Ignore()
    {
        if (s_areIgnored)
        {
            return;
        }

        s_areIgnored = true;
        try
        {
            ExceptionHandling.SetUnhandledExceptionHandler(IsStray);
        }
        catch (InvalidOperationException)
        {
            // A process has one handler, and the test host's own outranks ours.
        }
    }

    // While it queues a task, the runtime wraps the interrupt, or, if the task has run already, fails a cast as it completes it again.
    // Only frames that are never inlined can be relied on.
    private static bool IsStray(Exception exception) => exception switch
    {
        ThreadInterruptedException => IsThrownThrough(exception, "Microsoft.Coyote."),
        TaskSchedulerException { InnerException: { } cause } => IsStray(cause),
        InvalidCastException => IsThrownThrough(exception, "Task.ScheduleAndStart"),
        _ => false,
    };

    private static bool IsThrownThrough(Exception exception, string frame) => exception.StackTrace?.Contains(frame, StringComparison.Ordinal) ?? false;
}
