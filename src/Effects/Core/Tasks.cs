namespace Stm.Effects;

/// <summary>Brings the other shapes of asynchronous function to <c>Func&lt;Task&lt;T&gt;&gt;</c>.</summary>
internal static class Tasks
{
    public static Func<Task<Unit>> Giving(Func<Task> start)
    {
        ArgumentNullException.ThrowIfNull(start);
        return Giving(() => new ValueTask(start()));
    }

    public static Func<Task<Unit>> Giving(Func<ValueTask> start)
    {
        ArgumentNullException.ThrowIfNull(start);
        return async () =>
        {
            await start().ConfigureAwait(false);
            return Unit.Value;
        };
    }

    public static Func<Task<T>> Giving<T>(Func<ValueTask<T>> start)
    {
        ArgumentNullException.ThrowIfNull(start);
        return async () => await start().ConfigureAwait(false);
    }
}
