using System.Runtime.CompilerServices;

namespace Stm.Exceptions;

// Calls that fork children, and return only when all of them have finished.
public partial class Fiber
{
    /// <summary>Runs both as fibers and ends as the first to finish did, once the other has been cancelled and has cleaned up.</summary>
    /// <remarks>
    /// The loser's result is dropped even if it had one. To take from one of two sources without loss, use a transaction's
    /// <c>OrElse</c>.
    /// </remarks>
    [OverloadResolutionPriority(1)]
    public static Task<T> RaceAsync<T>(Func<Task<T>> first, Func<Task<T>> second) =>
        Combinators.RaceAsync<T>(Body.Given(first), Body.Given(second));

    /// <inheritdoc cref="RaceAsync{T}(Func{Task{T}}, Func{Task{T}})"/>
    public static Task RaceAsync(Func<Task> first, Func<Task> second) => Combinators.RaceAsync<NoResult>(Body.Given(first), Body.Given(second));

    /// <summary>Runs all as fibers and returns the first result, once the rest have been cancelled and have cleaned up.</summary>
    /// <remarks>
    /// If all fail, the first failure is rethrown with the others in its <see cref="ExceptionContext.GetSuppressed"/>. If one
    /// succeeds, the failures go to <see cref="UnobservedException"/>, and any later result is dropped.
    /// </remarks>
    /// <exception cref="ArgumentException">There are no alternatives, or one is null.</exception>
    [OverloadResolutionPriority(1)]
    public static Task<T> FirstSuccessAsync<T>(params IEnumerable<Func<Task<T>>> alternatives) => Combinators.FirstSuccessAsync<T>(alternatives);

    /// <inheritdoc cref="FirstSuccessAsync{T}(IEnumerable{Func{Task{T}}})"/>
    public static Task FirstSuccessAsync(params IEnumerable<Func<Task>> alternatives) => Combinators.FirstSuccessAsync<NoResult>(alternatives);

    /// <summary>Runs both as fibers and returns both results. If one fails, cancels the other, waits for it and rethrows.</summary>
    [OverloadResolutionPriority(1)]
    public static Task<(T1, T2)> ConcurrentlyAsync<T1, T2>(Func<Task<T1>> first, Func<Task<T2>> second) =>
        Combinators.BothAsync<T1, T2>(Body.Given(first), Body.Given(second));

    /// <summary>Runs both as fibers and waits for both. If one fails, cancels the other, waits for it and rethrows.</summary>
    public static Task ConcurrentlyAsync(Func<Task> first, Func<Task> second) =>
        Combinators.BothAsync<NoResult, NoResult>(Body.Given(first), Body.Given(second));

    /// <summary>
    /// Runs <paramref name="body"/> on every item, at most <paramref name="maxConcurrency"/> at a time, and returns any results
    /// in the order of <paramref name="source"/>.
    /// </summary>
    /// <remarks>
    /// The source is read in full first. After a failure no more items start; those running are cancelled and awaited, and the
    /// failure is rethrown.
    /// </remarks>
    [OverloadResolutionPriority(1)]
    public static Task<T[]> MapConcurrentlyAsync<TSource, T>(
        IEnumerable<TSource> source, int maxConcurrency, Func<TSource, Task<T>> body) =>
        Combinators.MapAsync<TSource, T>(Body.Given(source), maxConcurrency, Body.Given(body));

    /// <inheritdoc cref="MapConcurrentlyAsync{TSource, T}(IEnumerable{TSource}, int, Func{TSource, Task{T}})"/>
    public static Task MapConcurrentlyAsync<TSource>(
        IEnumerable<TSource> source, int maxConcurrency, Func<TSource, Task> body) =>
        Combinators.MapAsync<TSource, NoResult>(Body.Given(source), maxConcurrency, Body.Given(body));

    /// <inheritdoc cref="MapConcurrentlyAsync{TSource, T}(IEnumerable{TSource}, int, Func{TSource, Task{T}})"/>
    [OverloadResolutionPriority(-1)]
    public static Task<T[]> MapConcurrentlyAsync<TSource, T>(
        IEnumerable<TSource> source, int maxConcurrency, Func<TSource, ValueTask<T>> body) =>
        MapConcurrentlyAsync(source, maxConcurrency, Body.Of(body));

    /// <inheritdoc cref="MapConcurrentlyAsync{TSource, T}(IEnumerable{TSource}, int, Func{TSource, Task{T}})"/>
    [OverloadResolutionPriority(-1)]
    public static Task MapConcurrentlyAsync<TSource>(
        IEnumerable<TSource> source, int maxConcurrency, Func<TSource, ValueTask> body) =>
        MapConcurrentlyAsync(source, maxConcurrency, Body.Of(body));

    /// <summary>
    /// Forks <paramref name="child"/> for as long as <paramref name="body"/> runs. Then cancels it, and waits until it has
    /// cleaned up.
    /// </summary>
    /// <remarks>A failure of the child reaches the body only if the body joins or links it.</remarks>
    [OverloadResolutionPriority(3)]
    public static Task<T> WithFiberAsync<TChild, T>(Func<Task<TChild>> child, Func<Fiber<TChild>, Task<T>> body) =>
        Combinators.WithFiberAsync<TChild, T>(Body.Given(child), Body.Given(body));

    /// <inheritdoc cref="WithFiberAsync{TChild, T}(Func{Task{TChild}}, Func{Fiber{TChild}, Task{T}})"/>
    [OverloadResolutionPriority(2)]
    public static Task WithFiberAsync<TChild>(Func<Task<TChild>> child, Func<Fiber<TChild>, Task> body) =>
        Combinators.WithFiberAsync<TChild, NoResult>(Body.Given(child), Body.Given(body));

    /// <summary>
    /// Forks <paramref name="child"/> for as long as <paramref name="body"/> runs. Then cancels it, and waits until it has
    /// cleaned up.
    /// </summary>
    /// <remarks>A failure of the child reaches the body only if the body joins or links it.</remarks>
    [OverloadResolutionPriority(1)]
    public static Task<T> WithFiberAsync<T>(Func<Task> child, Func<Fiber, Task<T>> body) =>
        Combinators.WithFiberAsync<NoResult, T>(Body.Given(child), Body.Given(body));

    /// <inheritdoc cref="WithFiberAsync{T}(Func{Task}, Func{Fiber, Task{T}})"/>
    public static Task WithFiberAsync(Func<Task> child, Func<Fiber, Task> body) =>
        Combinators.WithFiberAsync<NoResult, NoResult>(Body.Given(child), Body.Given(body));
}
