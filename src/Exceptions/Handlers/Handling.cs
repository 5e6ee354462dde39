using System.Runtime.CompilerServices;

namespace Stm.Exceptions;

/// <summary>Catches exceptions, with the handler masked so that a second throw cannot cut it short.</summary>
/// <remarks>
/// These catch exceptions thrown to the fiber too, so a handler for <see cref="Exception"/> swallows a kill.
/// <see cref="Safe"/> has forms that do not.
/// </remarks>
public static partial class Handling
{
    /// <summary>Runs <paramref name="body"/>, and <paramref name="handler"/>, masked, if it throws a <c>TException</c>.</summary>
    [OverloadResolutionPriority(1)]
    public static Task<T> CatchAsync<T, TException>(Func<Task<T>> body, Func<TException, Task<T>> handler)
        where TException : Exception =>
        Catching.CatchAsync<T, TException>(Rules.Base, Body.Given(body), Body.Given(handler));

    /// <inheritdoc cref="CatchAsync{T, TException}(Func{Task{T}}, Func{TException, Task{T}})"/>
    public static Task CatchAsync<TException>(Func<Task> body, Func<TException, Task> handler)
        where TException : Exception =>
        Catching.CatchAsync<NoResult, TException>(Rules.Base, Body.Given(body), Body.Given(handler));

    /// <summary>Like <c>CatchAsync</c>, only for exceptions that <paramref name="predicate"/> accepts.</summary>
    [OverloadResolutionPriority(1)]
    public static Task<T> CatchJustAsync<T, TException>(Func<TException, bool> predicate, Func<Task<T>> body, Func<TException, Task<T>> handler)
        where TException : Exception =>
        Catching.CatchAsync<T, TException>(Rules.Base, Body.Given(body), Body.Given(handler), Body.Given(predicate));

    /// <inheritdoc cref="CatchJustAsync{T, TException}(Func{TException, bool}, Func{Task{T}}, Func{TException, Task{T}})"/>
    public static Task CatchJustAsync<TException>(Func<TException, bool> predicate, Func<Task> body, Func<TException, Task> handler)
        where TException : Exception =>
        Catching.CatchAsync<NoResult, TException>(Rules.Base, Body.Given(body), Body.Given(handler), Body.Given(predicate));

    /// <summary>
    /// Runs <paramref name="body"/> and, if it throws, the first of <paramref name="handlers"/> that matches, masked. What a
    /// handler throws is not caught by the others.
    /// </summary>
    [OverloadResolutionPriority(1)]
    public static Task<T> CatchesAsync<T>(Func<Task<T>> body, params IEnumerable<Handler<T>> handlers) =>
        Catching.CatchesAsync<T>(Rules.Base, Body.Given(body), Catching.Copy(handlers));

    /// <inheritdoc cref="CatchesAsync{T}(Func{Task{T}}, IEnumerable{Handler{T}})"/>
    public static Task CatchesAsync(Func<Task> body, params IEnumerable<Handler> handlers) =>
        Catching.CatchesAsync<NoResult>(Rules.Base, Body.Given(body), Catching.Copy(handlers));

    /// <inheritdoc cref="CatchesAsync{T}(Func{Task{T}}, IEnumerable{Handler{T}})"/>
    [OverloadResolutionPriority(-1)]
    public static Task<T> CatchesAsync<T>(Func<ValueTask<T>> body, params IEnumerable<Handler<T>> handlers) =>
        CatchesAsync(Body.Of(body), handlers);

    /// <inheritdoc cref="CatchesAsync{T}(Func{Task{T}}, IEnumerable{Handler{T}})"/>
    [OverloadResolutionPriority(-1)]
    public static Task CatchesAsync(Func<ValueTask> body, params IEnumerable<Handler> handlers) => CatchesAsync(Body.Of(body), handlers);

    /// <summary><c>CatchAsync</c> with the handler first.</summary>
    [OverloadResolutionPriority(1)]
    public static Task<T> HandleAsync<T, TException>(Func<TException, Task<T>> handler, Func<Task<T>> body)
        where TException : Exception =>
        CatchAsync(body, handler);

    /// <inheritdoc cref="HandleAsync{T, TException}(Func{TException, Task{T}}, Func{Task{T}})"/>
    public static Task HandleAsync<TException>(Func<TException, Task> handler, Func<Task> body)
        where TException : Exception =>
        CatchAsync(body, handler);

    /// <summary><c>CatchJustAsync</c> with the handler before the body.</summary>
    [OverloadResolutionPriority(1)]
    public static Task<T> HandleJustAsync<T, TException>(
        Func<TException, bool> predicate, Func<TException, Task<T>> handler, Func<Task<T>> body)
        where TException : Exception =>
        CatchJustAsync(predicate, body, handler);

    /// <inheritdoc cref="HandleJustAsync{T, TException}(Func{TException, bool}, Func{TException, Task{T}}, Func{Task{T}})"/>
    public static Task HandleJustAsync<TException>(Func<TException, bool> predicate, Func<TException, Task> handler, Func<Task> body)
        where TException : Exception =>
        CatchJustAsync(predicate, body, handler);

    /// <summary>
    /// Runs <paramref name="body"/> and returns a <c>TException</c> instead of throwing it. The form without a result gives
    /// null on success.
    /// </summary>
    [OverloadResolutionPriority(1)]
    public static Task<Outcome<T, TException>> TryAsync<T, TException>(Func<Task<T>> body)
        where TException : Exception =>
        Catching.TryAsync<T, TException>(Rules.Base, Body.Given(body));

    /// <inheritdoc cref="TryAsync{T, TException}(Func{Task{T}})"/>
    public static Task<TException?> TryAsync<TException>(Func<Task> body)
        where TException : Exception =>
        Catching.ExceptionOfAsync<TException>(Rules.Base, Body.Given(body));

    /// <inheritdoc cref="TryAsync{T, TException}(Func{Task{T}})"/>
    [OverloadResolutionPriority(-1)]
    public static Task<Outcome<T, TException>> TryAsync<T, TException>(Func<ValueTask<T>> body)
        where TException : Exception =>
        TryAsync<T, TException>(Body.Of(body));

    /// <inheritdoc cref="TryAsync{T, TException}(Func{Task{T}})"/>
    [OverloadResolutionPriority(-1)]
    public static Task<TException?> TryAsync<TException>(Func<ValueTask> body)
        where TException : Exception =>
        TryAsync<TException>(Body.Of(body));

    /// <summary>Like <c>TryAsync</c>, only for exceptions that <paramref name="predicate"/> accepts.</summary>
    [OverloadResolutionPriority(1)]
    public static Task<Outcome<T, TException>> TryJustAsync<T, TException>(Func<TException, bool> predicate, Func<Task<T>> body)
        where TException : Exception =>
        Catching.TryAsync<T, TException>(Rules.Base, Body.Given(body), Body.Given(predicate));

    /// <inheritdoc cref="TryJustAsync{T, TException}(Func{TException, bool}, Func{Task{T}})"/>
    public static Task<TException?> TryJustAsync<TException>(Func<TException, bool> predicate, Func<Task> body)
        where TException : Exception =>
        Catching.ExceptionOfAsync(Rules.Base, Body.Given(body), Body.Given(predicate));

    /// <inheritdoc cref="TryJustAsync{T, TException}(Func{TException, bool}, Func{Task{T}})"/>
    [OverloadResolutionPriority(-1)]
    public static Task<Outcome<T, TException>> TryJustAsync<T, TException>(Func<TException, bool> predicate, Func<ValueTask<T>> body)
        where TException : Exception =>
        TryJustAsync(predicate, Body.Of(body));

    /// <inheritdoc cref="TryJustAsync{T, TException}(Func{TException, bool}, Func{Task{T}})"/>
    [OverloadResolutionPriority(-1)]
    public static Task<TException?> TryJustAsync<TException>(Func<TException, bool> predicate, Func<ValueTask> body)
        where TException : Exception =>
        TryJustAsync(predicate, Body.Of(body));
}
