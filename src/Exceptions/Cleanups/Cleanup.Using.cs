using System.Runtime.CompilerServices;

namespace Stm.Exceptions;

// Constraints are no part of a signature, so "in" is what tells the IDisposable forms from the IAsyncDisposable ones.
// A task is disposable too, so the forms that await the resource rank first.
public static partial class Cleanup
{
    /// <summary>A bracket whose release disposes the resource, asynchronously if it can be.</summary>
    [OverloadResolutionPriority(3)]
    public static Task<T> UsingAsync<TResource, T>(Func<Task<TResource>> acquire, Func<TResource, Task<T>> use)
        where TResource : IAsyncDisposable? =>
        Brackets.UsingAsync<TResource, T>(Rules.Base, Body.Given(acquire), Body.Given(use));

    /// <inheritdoc cref="UsingAsync{TResource, T}(Func{Task{TResource}}, Func{TResource, Task{T}})"/>
    [OverloadResolutionPriority(2)]
    public static Task UsingAsync<TResource>(Func<Task<TResource>> acquire, Func<TResource, Task> use)
        where TResource : IAsyncDisposable? =>
        Brackets.UsingAsync<TResource, NoResult>(Rules.Base, Body.Given(acquire), Body.Given(use));

    /// <inheritdoc cref="UsingAsync{TResource, T}(Func{Task{TResource}}, Func{TResource, Task{T}})"/>
    [OverloadResolutionPriority(3)]
    public static Task<T> UsingAsync<TResource, T>(in Func<Task<TResource>> acquire, Func<TResource, Task<T>> use)
        where TResource : IDisposable? =>
        Brackets.UsingAsync<TResource, T>(Rules.Base, Body.Given(acquire), Body.Given(use));

    /// <inheritdoc cref="UsingAsync{TResource, T}(Func{Task{TResource}}, Func{TResource, Task{T}})"/>
    [OverloadResolutionPriority(2)]
    public static Task UsingAsync<TResource>(in Func<Task<TResource>> acquire, Func<TResource, Task> use)
        where TResource : IDisposable? =>
        Brackets.UsingAsync<TResource, NoResult>(Rules.Base, Body.Given(acquire), Body.Given(use));

    /// <inheritdoc cref="UsingAsync{TResource, T}(Func{Task{TResource}}, Func{TResource, Task{T}})"/>
    [OverloadResolutionPriority(1)]
    public static Task<T> UsingAsync<TResource, T>(Func<TResource> acquire, Func<TResource, Task<T>> use)
        where TResource : IAsyncDisposable? =>
        Brackets.UsingNewAsync<TResource, T>(Rules.Base, Body.Given(acquire), Body.Given(use));

    /// <inheritdoc cref="UsingAsync{TResource, T}(Func{Task{TResource}}, Func{TResource, Task{T}})"/>
    public static Task UsingAsync<TResource>(Func<TResource> acquire, Func<TResource, Task> use)
        where TResource : IAsyncDisposable? =>
        Brackets.UsingNewAsync<TResource, NoResult>(Rules.Base, Body.Given(acquire), Body.Given(use));

    /// <inheritdoc cref="UsingAsync{TResource, T}(Func{Task{TResource}}, Func{TResource, Task{T}})"/>
    [OverloadResolutionPriority(1)]
    public static Task<T> UsingAsync<TResource, T>(in Func<TResource> acquire, Func<TResource, Task<T>> use)
        where TResource : IDisposable? =>
        Brackets.UsingNewAsync<TResource, T>(Rules.Base, Body.Given(acquire), Body.Given(use));

    /// <inheritdoc cref="UsingAsync{TResource, T}(Func{Task{TResource}}, Func{TResource, Task{T}})"/>
    public static Task UsingAsync<TResource>(in Func<TResource> acquire, Func<TResource, Task> use)
        where TResource : IDisposable? =>
        Brackets.UsingNewAsync<TResource, NoResult>(Rules.Base, Body.Given(acquire), Body.Given(use));
}
