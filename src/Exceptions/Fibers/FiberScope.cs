using System.Runtime.CompilerServices;

namespace Stm.Exceptions;

/// <summary>Owns any number of child fibers, such as one for each client of a server. None of them outlives it.</summary>
public sealed class FiberScope
{
    private readonly Fiber<NoResult> _body = new() { Name = Fiber.Current?.Name };
    private readonly Family _family;

    private FiberScope() =>
        _family = new Family(fiber => fiber == _body ? fiber.Error is not null : fiber.GetFailures().Length > 0) { Supervises = true };

    /// <summary>Runs <paramref name="body"/> with a new scope, and returns when it and all the scope's children have ended.</summary>
    /// <remarks>
    /// The first failure of the body or a child, or a throw at the caller, kills all the rest together. It is rethrown once they
    /// have ended, with later failures in its <see cref="ExceptionContext.GetSuppressed"/>. A child that is killed has not failed.
    /// The body is a fiber of its own, which starts on the calling thread.
    /// </remarks>
    [OverloadResolutionPriority(1)]
    public static Task<T> RunAsync<T>(Func<FiberScope, Task<T>> body) => OpenAsync<T>(Body.Given(body));

    /// <inheritdoc cref="RunAsync{T}(Func{FiberScope, Task{T}})"/>
    public static Task RunAsync(Func<FiberScope, Task> body) => OpenAsync<NoResult>(Body.Given(body));

    /// <inheritdoc cref="RunAsync{T}(Func{FiberScope, Task{T}})"/>
    [OverloadResolutionPriority(-1)]
    public static Task<T> RunAsync<T>(Func<FiberScope, ValueTask<T>> body) => RunAsync(Body.Of(body));

    /// <inheritdoc cref="RunAsync{T}(Func{FiberScope, Task{T}})"/>
    [OverloadResolutionPriority(-1)]
    public static Task RunAsync(Func<FiberScope, ValueTask> body) => RunAsync(Body.Of(body));

    /// <summary>Starts <paramref name="body"/> as a child, on the thread pool and in the caller's masking state.</summary>
    /// <remarks>
    /// Any code may call it, a child included. The body always starts, so it can take over a resource with <c>using</c>. If the
    /// scope is stopping, the child's kill is raised at its first safe point.
    /// </remarks>
    /// <exception cref="InvalidOperationException">The scope has ended.</exception>
    [OverloadResolutionPriority(1)]
    public Fiber<T> Fork<T>(Func<Task<T>> body) => _family.Fork<T>(Body.Given(body));

    /// <inheritdoc cref="Fork{T}(Func{Task{T}})"/>
    public Fiber Fork(Func<Task> body) => _family.Fork<NoResult>(Body.Given(body));

    /// <inheritdoc cref="Fork{T}(Func{Task{T}})"/>
    [OverloadResolutionPriority(-1)]
    public Fiber<T> Fork<T>(Func<ValueTask<T>> body) => Fork(Body.Of(body));

    /// <inheritdoc cref="Fork{T}(Func{Task{T}})"/>
    [OverloadResolutionPriority(-1)]
    public Fiber Fork(Func<ValueTask> body) => Fork(Body.Of(body));

    /// <summary>Kills each child once, and any that is forked later, without failing the scope. The body goes on.</summary>
    /// <remarks>It does not wait, is not a safe point, and does nothing once the scope has ended.</remarks>
    public void Cancel() => _family.Stop(spared: _body);

    private static async Task<T> OpenAsync<T>(Func<FiberScope, Task> body)
    {
        SafePoint.Poll();
        Contexts.EnsureFlow();
        var scope = new FiberScope();
        var flow = scope._family.Adopt(scope._body);

        // The wait begins first, so that a throw at the caller reaches a body that blocks this thread.
        var ended = scope._family.WaitAsync();
        _ = scope._body.RunHere(flow, () => body(scope));
        scope._family.ThrowIfUnsuccessful(await ended.ConfigureAwait(false));
        return Body.ResultOf<T>(scope._body.Outcome!);
    }
}
