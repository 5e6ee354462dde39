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
            ExceptionHandling.SetUnhandledExceptionHandler(static exception =>
                exception is ThreadInterruptedException { StackTrace: { } stack } && stack.Contains("Microsoft.Coyote.", StringComparison.Ordinal));
        }
        catch (InvalidOperationException)
        {
            // A process has one handler, and the test host's own outranks ours.
        }
    }
}
