using System.Runtime.ExceptionServices;

namespace Stm.Testing;

internal static class Thrown
{
    /// <summary>How many exceptions this thread throws while it runs the action, caught or not.</summary>
    public static int During(Action action)
    {
        var (thread, count) = (Environment.CurrentManagedThreadId, 0);
        void Count(object? sender, FirstChanceExceptionEventArgs e) => count += Environment.CurrentManagedThreadId == thread ? 1 : 0;

        AppDomain.CurrentDomain.FirstChanceException += Count;
        try
        {
            action();
            return count;
        }
        finally
        {
            AppDomain.CurrentDomain.FirstChanceException -= Count;
        }
    }
}
