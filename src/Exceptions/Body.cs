using System.Runtime.CompilerServices;

namespace Stm.Exceptions;

/// <summary>The result of a body that has none.</summary>
internal readonly struct NoResult;

/// <summary>
/// Lets each combinator be written once. It takes a <c>Func&lt;Task&gt;</c>, which a <c>Func&lt;Task&lt;T&gt;&gt;</c>
/// already is, and its forms without a result pass <see cref="NoResult"/> for <c>T</c>. Wrapping one kind of
/// task in the other would instead rethrow every exception once more.
/// </summary>
internal static class Body
{
    public const string MustBeSynchronous =
        "This method returns before an asynchronous body has finished. Use the form whose name ends in Async.";

    /// <summary>The result of a task that has succeeded.</summary>
    public static T ResultOf<T>(Task task) => task is Task<T> typed ? typed.Result : default!;

    public static TTask OrThrow<TTask>(this TTask? task)
        where TTask : Task =>
        task ?? throw new InvalidOperationException("The delegate returned null. Return a task, such as Task.CompletedTask.");

    /// <summary>Unlike <c>Task.FromException</c>, gives a cancelled task for a cancellation, as an <c>async</c> body would.</summary>
    public static Task<T> FailAsync<T>(Exception exception)
    {
        var builder = AsyncTaskMethodBuilder<T>.Create();
        builder.SetException(exception);
        return builder.Task;
    }

    public static Func<Task<T>> Of<T>(Func<ValueTask<T>> body, [CallerArgumentExpression(nameof(body))] string? name = null)
    {
        ArgumentNullException.ThrowIfNull(body, name);
        return async () => await body().ConfigureAwait(false);
    }

    public static Func<Task> Of(Func<ValueTask> body, [CallerArgumentExpression(nameof(body))] string? name = null)
    {
        ArgumentNullException.ThrowIfNull(body, name);
        return async () => await body().ConfigureAwait(false);
    }

    public static Func<TArg, Task<T>> Of<TArg, T>(Func<TArg, ValueTask<T>> body, [CallerArgumentExpression(nameof(body))] string? name = null)
    {
        ArgumentNullException.ThrowIfNull(body, name);
        return async argument => await body(argument).ConfigureAwait(false);
    }

    public static Func<TArg, Task> Of<TArg>(Func<TArg, ValueTask> body, [CallerArgumentExpression(nameof(body))] string? name = null)
    {
        ArgumentNullException.ThrowIfNull(body, name);
        return async argument => await body(argument).ConfigureAwait(false);
    }

    public static Func<NoResult> Returning(Action body, [CallerArgumentExpression(nameof(body))] string? name = null)
    {
        ArgumentNullException.ThrowIfNull(body, name);
        return () =>
        {
            body();
            return default;
        };
    }

    public static Func<TArg, NoResult> Returning<TArg>(Action<TArg> body, [CallerArgumentExpression(nameof(body))] string? name = null)
    {
        ArgumentNullException.ThrowIfNull(body, name);
        return argument =>
        {
            body(argument);
            return default;
        };
    }

    /// <summary>Checks an argument in passing, so that a null is refused by the call and not by its task.</summary>
    public static T Given<T>(T? argument, [CallerArgumentExpression(nameof(argument))] string? name = null)
        where T : class =>
        argument ?? throw new ArgumentNullException(name);
}
