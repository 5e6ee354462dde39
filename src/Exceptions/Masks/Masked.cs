namespace Stm.Exceptions;

/// <summary>Runs a block under a mask. Entering and returning are safe points when they pass to unmasked code.</summary>
internal static class Masked
{
    public static Mask Current => Flow.Current.Mask;

    public static Mask Uninterruptible => Flow.Current.Uninterruptible.Mask;

    /// <summary>The current mask, opened as far as an enclosing uninterruptible block allows.</summary>
    public static Mask Opened
    {
        get
        {
            var flow = Flow.Current;
            return flow.Depth >= flow.Mask.Barrier ? flow.Mask with { OnlyAtWaits = false } : flow.Mask;
        }
    }

    public static Task<T> RunAsync<T>(Mask mask, Func<Restore, Task> body)
    {
        var restore = new Restore(Current);
        return RunAsync<T>(mask, () => body(restore));
    }

    public static T Run<T>(Mask mask, Func<Restore, T> body)
    {
        var restore = new Restore(Current);
        return Run(mask, () => body(restore));
    }

    public static async Task<T> RunAsync<T>(Mask mask, Func<Task> body)
    {
        var outer = Flow.Current;
        try
        {
            Enter(outer.With(mask));
            var task = body().OrThrow();
            await task.ConfigureAwait(false);
            Leave(mask, outer);
            return Body.ResultOf<T>(task);
        }
        finally
        {
            outer.NoteMask();
        }
    }

    public static T Run<T>(Mask mask, Func<T> body)
    {
        var outer = Flow.Current;
        T result;
        try
        {
            Enter(outer.With(mask));
            result = body();
        }
        finally
        {
            Flow.Current = outer;
        }

        Leave(mask, outer);
        return result;
    }

    public static void Enter(Flow flow)
    {
        Flow.Current = flow;
        flow.Poll();
    }

    private static void Leave(Mask mask, Flow outer)
    {
        if (mask != outer.Mask)
        {
            outer.Poll();
        }
    }
}
