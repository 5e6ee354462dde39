using System.Runtime.CompilerServices;

namespace Stm.Exceptions;

/// <summary>Releases what was acquired, at whatever moment the fiber is interrupted.</summary>
/// <remarks>
/// Cleanup runs masked. A throw that is made while it runs can interrupt it where it waits, and an earlier one cannot.
/// If body and cleanup both throw, the cleanup's exception wins and the body's is in its <see cref="ExceptionContext.GetSuppressed"/>.
/// <see cref="Safe"/> has the opposite rules.
/// </remarks>
public static partial class Cleanup
{
    /// <summary>
    /// Runs <paramref name="acquire"/> masked, then <paramref name="use"/>, and then, however that ends,
    /// <paramref name="release"/> masked.
    /// </summary>
    /// <remarks>If acquiring throws, nothing else runs. A pending exception may be raised as the call returns.</remarks>
    [OverloadResolutionPriority(1)]
    public static Task<T> BracketAsync<TResource, T>(Func<Task<TResource>> acquire, Func<TResource, Task> release, Func<TResource, Task<T>> use) =>
        Brackets.RunAsync<TResource, T>(Rules.Base, Body.Given(acquire), Body.Given(release), Body.Given(use));

    /// <inheritdoc cref="BracketAsync{TResource, T}(Func{Task{TResource}}, Func{TResource, Task}, Func{TResource, Task{T}})"/>
    public static Task BracketAsync<TResource>(Func<Task<TResource>> acquire, Func<TResource, Task> release, Func<TResource, Task> use) =>
        Brackets.RunAsync<TResource, NoResult>(Rules.Base, Body.Given(acquire), Body.Given(release), Body.Given(use));

    /// <summary>
    /// Runs <paramref name="acquire"/> masked, then <paramref name="use"/>, and then, however that ends,
    /// <paramref name="release"/> masked.
    /// </summary>
    /// <remarks>If acquiring throws, nothing else runs. A pending exception may be raised as the call returns.</remarks>
    [OverloadResolutionPriority(1)]
    public static Task<T> BracketAsync<T>(Func<Task> acquire, Func<Task> release, Func<Task<T>> use) =>
        Brackets.AroundAsync<T>(Rules.Base, Body.Given(acquire), Body.Given(release), Body.Given(use));

    /// <inheritdoc cref="BracketAsync{T}(Func{Task}, Func{Task}, Func{Task{T}})"/>
    public static Task BracketAsync(Func<Task> acquire, Func<Task> release, Func<Task> use) =>
        Brackets.AroundAsync<NoResult>(Rules.Base, Body.Given(acquire), Body.Given(release), Body.Given(use));

    /// <summary>Like <c>BracketAsync</c>, but runs <paramref name="release"/> only if <paramref name="use"/> throws.</summary>
    /// <remarks>Its return is not a safe point, so a resource that is handed on always reaches the caller.</remarks>
    [OverloadResolutionPriority(1)]
    public static Task<T> BracketOnErrorAsync<TResource, T>(
        Func<Task<TResource>> acquire, Func<TResource, Task> release, Func<TResource, Task<T>> use) =>
        Brackets.RunAsync<TResource, T>(Rules.Base, Body.Given(acquire), Body.Given(release), Body.Given(use), onlyOnError: true);

    /// <inheritdoc cref="BracketOnErrorAsync{TResource, T}(Func{Task{TResource}}, Func{TResource, Task}, Func{TResource, Task{T}})"/>
    public static Task BracketOnErrorAsync<TResource>(Func<Task<TResource>> acquire, Func<TResource, Task> release, Func<TResource, Task> use) =>
        Brackets.RunAsync<TResource, NoResult>(Rules.Base, Body.Given(acquire), Body.Given(release), Body.Given(use), onlyOnError: true);

    /// <summary>Like <c>BracketAsync</c>, but runs <paramref name="release"/> only if <paramref name="use"/> throws.</summary>
    /// <remarks>Its return is not a safe point, so a resource that is handed on always reaches the caller.</remarks>
    [OverloadResolutionPriority(1)]
    public static Task<T> BracketOnErrorAsync<T>(Func<Task> acquire, Func<Task> release, Func<Task<T>> use) =>
        Brackets.AroundAsync<T>(Rules.Base, Body.Given(acquire), Body.Given(release), Body.Given(use), onlyOnError: true);

    /// <inheritdoc cref="BracketOnErrorAsync{T}(Func{Task}, Func{Task}, Func{Task{T}})"/>
    public static Task BracketOnErrorAsync(Func<Task> acquire, Func<Task> release, Func<Task> use) =>
        Brackets.AroundAsync<NoResult>(Rules.Base, Body.Given(acquire), Body.Given(release), Body.Given(use), onlyOnError: true);

    /// <summary>Runs <paramref name="body"/> and then, however it ends, <paramref name="finalizer"/> masked.</summary>
    [OverloadResolutionPriority(1)]
    public static Task<T> FinallyAsync<T>(Func<Task<T>> body, Func<Task> finalizer) =>
        Brackets.FinallyAsync<T>(Rules.Base, Body.Given(body), Body.Given(finalizer));

    /// <inheritdoc cref="FinallyAsync{T}(Func{Task{T}}, Func{Task})"/>
    public static Task FinallyAsync(Func<Task> body, Func<Task> finalizer) =>
        Brackets.FinallyAsync<NoResult>(Rules.Base, Body.Given(body), Body.Given(finalizer));

    /// <summary>Runs <paramref name="body"/> and, only if it throws, <paramref name="cleanup"/> masked before rethrowing.</summary>
    [OverloadResolutionPriority(1)]
    public static Task<T> OnExceptionAsync<T>(Func<Task<T>> body, Func<Task> cleanup) =>
        Brackets.FinallyAsync<T>(Rules.Base, Body.Given(body), Body.Given(cleanup), onlyOnError: true);

    /// <inheritdoc cref="OnExceptionAsync{T}(Func{Task{T}}, Func{Task})"/>
    public static Task OnExceptionAsync(Func<Task> body, Func<Task> cleanup) =>
        Brackets.FinallyAsync<NoResult>(Rules.Base, Body.Given(body), Body.Given(cleanup), onlyOnError: true);

    /// <summary>
    /// Runs <paramref name="acquire"/> masked, then <paramref name="use"/>, and then, however that ends,
    /// <paramref name="release"/> masked.
    /// </summary>
    /// <remarks>If acquiring throws, nothing else runs. A pending exception may be raised as the call returns.</remarks>
    public static T Bracket<TResource, T>(Func<TResource> acquire, Action<TResource> release, Func<TResource, T> use) =>
        Brackets.Run(Rules.Base, Body.Given(acquire), Body.Given(release), Body.Given(use));

    /// <inheritdoc cref="Bracket{TResource, T}(Func{TResource}, Action{TResource}, Func{TResource, T})"/>
    public static void Bracket<TResource>(Func<TResource> acquire, Action<TResource> release, Action<TResource> use) =>
        Brackets.Run(Rules.Base, Body.Given(acquire), Body.Given(release), Body.Returning(use));

    /// <summary>Runs <paramref name="body"/> and then, however it ends, <paramref name="finalizer"/> masked.</summary>
    public static T Finally<T>(Func<T> body, Action finalizer) => Brackets.Finally(Rules.Base, Body.Given(body), Body.Given(finalizer));

    /// <inheritdoc cref="Finally{T}(Func{T}, Action)"/>
    public static void Finally(Action body, Action finalizer) => Brackets.Finally(Rules.Base, Body.Returning(body), Body.Given(finalizer));

    /// <summary>
    /// Opens a file for <paramref name="use"/> and closes it however that ends. An error on closing wins over the body's.
    /// </summary>
    [OverloadResolutionPriority(1)]
    public static Task<T> WithFileAsync<T>(string path, FileMode mode, FileAccess access, Func<FileStream, Task<T>> use) =>
        Brackets.WithFileAsync<T>(Rules.Base, Body.Given(path), mode, access, Body.Given(use));

    /// <inheritdoc cref="WithFileAsync{T}(string, FileMode, FileAccess, Func{FileStream, Task{T}})"/>
    public static Task WithFileAsync(string path, FileMode mode, FileAccess access, Func<FileStream, Task> use) =>
        Brackets.WithFileAsync<NoResult>(Rules.Base, Body.Given(path), mode, access, Body.Given(use));

    /// <inheritdoc cref="WithFileAsync{T}(string, FileMode, FileAccess, Func{FileStream, Task{T}})"/>
    [OverloadResolutionPriority(-1)]
    public static Task<T> WithFileAsync<T>(string path, FileMode mode, FileAccess access, Func<FileStream, ValueTask<T>> use) =>
        WithFileAsync(path, mode, access, Body.Of(use));

    /// <inheritdoc cref="WithFileAsync{T}(string, FileMode, FileAccess, Func{FileStream, Task{T}})"/>
    [OverloadResolutionPriority(-1)]
    public static Task WithFileAsync(string path, FileMode mode, FileAccess access, Func<FileStream, ValueTask> use) =>
        WithFileAsync(path, mode, access, Body.Of(use));
}
