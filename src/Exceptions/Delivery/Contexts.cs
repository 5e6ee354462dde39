namespace Stm.Exceptions;

/// <summary>Every use of <see cref="ExecutionContext"/>. Coyote refuses the type, so under it none of these does anything.</summary>
internal static class Contexts
{
    /// <summary>The current context, or null if it does not flow.</summary>
    public static ExecutionContext? Current => SafePoint.IsExplored ? null : ExecutionContext.Capture();

    public static void Restore(ExecutionContext context) => ExecutionContext.Restore(context);

    /// <summary>For an <c>async</c> method whose <see cref="Flow"/> must follow its awaits. The caller's context stays suppressed.</summary>
    public static void EnsureFlow()
    {
        if (!SafePoint.IsExplored && ExecutionContext.IsFlowSuppressed())
        {
            ExecutionContext.RestoreFlow();
        }
    }

    /// <summary>
    /// Keeps the caller's <see cref="AsyncLocal{T}"/> values out of the timers and awaits that follow. The end of an <c>async</c>
    /// method undoes it; other methods must call <see cref="EnsureFlow"/> if it returned true.
    /// </summary>
    public static bool StopFlow()
    {
        if (SafePoint.IsExplored || ExecutionContext.IsFlowSuppressed())
        {
            return false;
        }

        _ = ExecutionContext.SuppressFlow();
        return true;
    }
}
