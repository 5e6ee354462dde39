using System.ComponentModel;
using System.Runtime.CompilerServices;
using Stm.Exceptions;

namespace Stm.Effects;

/// <summary>The monad of side effects, at the bottom of every stack: lazy, re-runnable, asynchronous and stack-safe.</summary>
public readonly struct IO : IMonadPeel<IO>
{
    private const string NotAwaited = "IO.From would not wait for this function's task. Use IO.FromTask.";

    /// <inheritdoc/>
    public static Eff<IO, T> Pure<T>(T value) => new PureNode<T>(value);

    /// <inheritdoc/>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Eff<IO, TResult> Bind<T, TResult>(Eff<IO, T> source, Func<T, Eff<IO, TResult>> next)
    {
        ArgumentNullException.ThrowIfNull(next);
        return source is PureNode<T> pure ? new ApplyNode<T, TResult>(pure.Value, next) : new BindNode<T, TResult>(Require.NotNull(source), next);
    }

    /// <inheritdoc/>
    public static Eff<IO, T> LiftIO<T>(Eff<IO, T> action) => Require.NotNull(action);

    /// <inheritdoc/>
    public static Eff<IO, Func<Eff<IO, T>, Eff<IO, Eff<IO, T>>>> Peel<T>() =>
        Pure<Func<Eff<IO, T>, Eff<IO, Eff<IO, T>>>>(static action => Map(action, Pure));

    /// <inheritdoc/>
    public static Eff<IO, TResult> Map<T, TResult>(Eff<IO, T> source, Func<T, TResult> selector)
    {
        ArgumentNullException.ThrowIfNull(selector);
        return new MapNode<T, TResult>(Require.NotNull(source), selector);
    }

    /// <inheritdoc/>
    public static Eff<IO, T> Defer<T>(Func<Eff<IO, T>> build) =>
        new ApplyNode<Func<Eff<IO, T>>, T>(Require.NotNull(build), static build => build());

    /// <summary>Calls a function on every run.</summary>
    public static Eff<IO, T> From<T>(Func<T> function) => new DelegateNode<T>(Require.NotNull(function));

    /// <summary>Calls a method on every run.</summary>
    public static Eff<IO, Unit> From(Action action)
    {
        ArgumentNullException.ThrowIfNull(action);
        return From(() =>
        {
            action();
            return Unit.Value;
        });
    }

    /// <summary>Refuses an asynchronous function, which the action would not wait for.</summary>
    [Obsolete(NotAwaited, error: true)]
    [EditorBrowsable(EditorBrowsableState.Never)]
    [OverloadResolutionPriority(1)]
    public static Eff<IO, T> From<T>(Func<T> function, Task? unused = null)
        where T : Task => throw new NotSupportedException(NotAwaited);

    /// <inheritdoc cref="From{T}(Func{T}, Task)"/>
    [Obsolete(NotAwaited, error: true)]
    [EditorBrowsable(EditorBrowsableState.Never)]
    [OverloadResolutionPriority(1)]
    public static Eff<IO, T> From<T>(Func<T> function, ValueTask? unused = null)
        where T : struct, IEquatable<ValueTask> => throw new NotSupportedException(NotAwaited);

    /// <inheritdoc cref="From{T}(Func{T}, Task)"/>
    [Obsolete(NotAwaited, error: true)]
    [EditorBrowsable(EditorBrowsableState.Never)]
    [OverloadResolutionPriority(1)]
    public static Eff<IO, T> From<T>(Func<ValueTask<T>> function) => throw new NotSupportedException(NotAwaited);

    /// <summary>Starts a task on every run, and waits for it. Only the task's own safe points can interrupt the wait.</summary>
    [OverloadResolutionPriority(1)]
    public static Eff<IO, T> FromTask<T>(Func<Task<T>> start)
    {
        ArgumentNullException.ThrowIfNull(start);
        return Block(_ => start());
    }

    /// <inheritdoc cref="FromTask{T}(Func{Task{T}})"/>
    public static Eff<IO, Unit> FromTask(Func<Task> start) => FromTask(Tasks.Giving(start));

    /// <inheritdoc cref="FromTask{T}(Func{Task{T}})"/>
    [OverloadResolutionPriority(-1)]
    public static Eff<IO, T> FromTask<T>(Func<ValueTask<T>> start) => FromTask(Tasks.Giving(start));

    /// <inheritdoc cref="FromTask{T}(Func{Task{T}})"/>
    [OverloadResolutionPriority(-1)]
    public static Eff<IO, Unit> FromTask(Func<ValueTask> start) => FromTask(Tasks.Giving(start));

    /// <summary>Starts a task on every run, with a token that a kill, a timeout or the run's own token cancels.</summary>
    [OverloadResolutionPriority(1)]
    public static Eff<IO, T> FromTask<T>(Func<CancellationToken, Task<T>> start)
    {
        ArgumentNullException.ThrowIfNull(start);
        return FromTask(() => Fiber.WithTokenAsync(start));
    }

    /// <inheritdoc cref="FromTask{T}(Func{CancellationToken, Task{T}})"/>
    public static Eff<IO, Unit> FromTask(Func<CancellationToken, Task> start)
    {
        ArgumentNullException.ThrowIfNull(start);
        return FromTask(() => Fiber.WithTokenAsync(start));
    }

    /// <inheritdoc cref="FromTask{T}(Func{CancellationToken, Task{T}})"/>
    [OverloadResolutionPriority(-1)]
    public static Eff<IO, T> FromTask<T>(Func<CancellationToken, ValueTask<T>> start)
    {
        ArgumentNullException.ThrowIfNull(start);
        return FromTask(() => Fiber.WithTokenAsync(start));
    }

    /// <inheritdoc cref="FromTask{T}(Func{CancellationToken, Task{T}})"/>
    [OverloadResolutionPriority(-1)]
    public static Eff<IO, Unit> FromTask(Func<CancellationToken, ValueTask> start)
    {
        ArgumentNullException.ThrowIfNull(start);
        return FromTask(() => Fiber.WithTokenAsync(start));
    }

    /// <summary>Throws on every run, keeping any stack trace that the exception already has.</summary>
    public static Eff<IO, T> Throw<T>(Exception exception)
    {
        ArgumentNullException.ThrowIfNull(exception);

        // Stored now, so that neither the trace nor the annotations grow from run to run.
        var stored = new StoredFailure(exception);
        return From(() =>
        {
            stored.Throw();
            return default(T)!;
        });
    }

    static Eff<IO, TResult> IMonad<IO>.SelectMany<T, TNext, TResult>(Eff<IO, T> source, Func<T, Eff<IO, TNext>> next, Func<T, TNext, TResult> selector) =>
        new QueryNode<T, TNext, TResult>(source, next, selector);

    static Eff<IO, T> IMonadPeel<IO>.OnAbort<T>(Eff<IO, T> body, Eff<IO, Unit> cleanup) => Require.NotNull(body);

    internal static Eff<IO, T> Block<T>(Func<Interpreter, Task<T>> start) => new BlockNode<T>(start);
}
