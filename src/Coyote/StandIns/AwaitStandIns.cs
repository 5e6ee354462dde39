using System.Runtime.CompilerServices;
using Awaitables = Microsoft.Coyote.Rewriting.Types.Runtime.CompilerServices;
using Controlled = Microsoft.Coyote.Rewriting.Types.Threading.Tasks;

namespace Stm.Coyote;

/// <summary>The forms of <c>ConfigureAwait</c> that Coyote does not know. It gives their callers its own awaitables, so these return those.</summary>
internal static class AwaitStandIns
{
    [StandsIn(typeof(Task))]
    public static Awaitables.ConfiguredTaskAwaitable ConfigureAwait(Task task, ConfigureAwaitOptions options) =>
        CoyoteInternals.WithAwaiter(Controlled.Task.ConfigureAwait(task, true), task.ConfigureAwait(Captured(options)).GetAwaiter(), Yields(options));

    [StandsIn(typeof(Task<>))]
    public static Awaitables.ConfiguredTaskAwaitable<T> ConfigureAwait<T>(Task<T> task, ConfigureAwaitOptions options) =>
        CoyoteInternals.WithAwaiter(Controlled.Task<T>.ConfigureAwait(task, true), task.ConfigureAwait(Captured(options)).GetAwaiter(), Yields(options));

    [StandsIn(typeof(ConfiguredCancelableAsyncEnumerable<>.Enumerator))]
    public static Awaitables.ConfiguredValueTaskAwaitable<bool> MoveNextAsync<T>(ref ConfiguredCancelableAsyncEnumerable<T>.Enumerator enumerator)
        where T : allows ref struct
    {
        var awaitable = enumerator.MoveNextAsync();
        return Controlled.ValueTask<bool>.ConfigureAwait(ref Fields<bool>.Task(ref awaitable), Fields<bool>.Captures(ref Fields<bool>.Task(ref awaitable)));
    }

    [StandsIn(typeof(ConfiguredCancelableAsyncEnumerable<>.Enumerator))]
    public static Awaitables.ConfiguredValueTaskAwaitable DisposeAsync<T>(ref ConfiguredCancelableAsyncEnumerable<T>.Enumerator enumerator)
        where T : allows ref struct => Control(enumerator.DisposeAsync());

    [StandsIn(typeof(ConfiguredAsyncDisposable))]
    public static Awaitables.ConfiguredValueTaskAwaitable DisposeAsync(ref ConfiguredAsyncDisposable disposable) => Control(disposable.DisposeAsync());

    private static Awaitables.ConfiguredValueTaskAwaitable Control(ConfiguredValueTaskAwaitable awaitable) =>
        Controlled.ValueTask.ConfigureAwait(ref TaskOf(ref awaitable), Captures(ref TaskOf(ref awaitable)));

    // Coyote gets a continuation through its synchronization context.
    private static ConfigureAwaitOptions Captured(ConfigureAwaitOptions options) =>
        Schedule.Current is null ? options : options | ConfigureAwaitOptions.ContinueOnCapturedContext;

    private static bool Yields(ConfigureAwaitOptions options) => options.HasFlag(ConfigureAwaitOptions.ForceYielding);

    [UnsafeAccessor(UnsafeAccessorKind.Field, Name = "_value")]
    private static extern ref ValueTask TaskOf(ref ConfiguredValueTaskAwaitable awaitable);

    [UnsafeAccessor(UnsafeAccessorKind.Field, Name = "_continueOnCapturedContext")]
    private static extern ref bool Captures(ref ValueTask task);

    private static class Fields<T>
    {
        [UnsafeAccessor(UnsafeAccessorKind.Field, Name = "_value")]
        public static extern ref ValueTask<T> Task(ref ConfiguredValueTaskAwaitable<T> awaitable);

        [UnsafeAccessor(UnsafeAccessorKind.Field, Name = "_continueOnCapturedContext")]
        public static extern ref bool Captures(ref ValueTask<T> task);
    }
}
