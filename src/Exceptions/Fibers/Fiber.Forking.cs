using System.Runtime.CompilerServices;

namespace Stm.Exceptions;

// The ways to start a fiber.
public partial class Fiber
{
    /// <summary>Starts <paramref name="body"/> as a new fiber on the thread pool, in the caller's masking state.</summary>
    /// <remarks>
    /// An unmasked fiber that is killed before it starts never runs its body. <c>ForkFinally</c> has cleanup that always runs.
    /// </remarks>
    [OverloadResolutionPriority(1)]
    public static Fiber<T> Fork<T>(Func<Task<T>> body) => OnPool<T>(Body.Given(body));

    /// <inheritdoc cref="Fork{T}(Func{Task{T}})"/>
    public static Fiber Fork(Func<Task> body) => OnPool<NoResult>(Body.Given(body));

    /// <inheritdoc cref="Fork{T}(Func{Task{T}})"/>
    [OverloadResolutionPriority(-1)]
    public static Fiber<T> Fork<T>(Func<ValueTask<T>> body) => Fork(Body.Of(body));

    /// <inheritdoc cref="Fork{T}(Func{Task{T}})"/>
    [OverloadResolutionPriority(-1)]
    public static Fiber Fork(Func<ValueTask> body) => Fork(Body.Of(body));

    /// <summary>
    /// Like <c>Fork</c>, and gives <paramref name="body"/> a <see cref="Restore"/> that unmasks whatever state it inherited.
    /// </summary>
    [OverloadResolutionPriority(1)]
    public static Fiber<T> ForkWithUnmask<T>(Func<Restore, Task<T>> body) => OnPool<T>(Unmasking(Body.Given(body)));

    /// <inheritdoc cref="ForkWithUnmask{T}(Func{Restore, Task{T}})"/>
    public static Fiber ForkWithUnmask(Func<Restore, Task> body) => OnPool<NoResult>(Unmasking(Body.Given(body)));

    /// <inheritdoc cref="ForkWithUnmask{T}(Func{Restore, Task{T}})"/>
    [OverloadResolutionPriority(-1)]
    public static Fiber<T> ForkWithUnmask<T>(Func<Restore, ValueTask<T>> body) => ForkWithUnmask(Body.Of(body));

    /// <inheritdoc cref="ForkWithUnmask{T}(Func{Restore, Task{T}})"/>
    [OverloadResolutionPriority(-1)]
    public static Fiber ForkWithUnmask(Func<Restore, ValueTask> body) => ForkWithUnmask(Body.Of(body));

    /// <summary>Forks <paramref name="body"/>, and then runs <paramref name="finalizer"/>, masked, on how it ended.</summary>
    /// <remarks>The finalizer runs even if the fiber is killed before it starts. The fiber's outcome is the finalizer's.</remarks>
    [OverloadResolutionPriority(1)]
    public static Fiber ForkFinally<T>(Func<Task<T>> body, Func<Outcome<T, Exception>, Task> finalizer) =>
        Finalized(Body.Given(body), Body.Given(finalizer));

    /// <summary>Forks <paramref name="body"/>, and then runs <paramref name="finalizer"/>, masked, on what it threw, or null.</summary>
    /// <remarks>The finalizer runs even if the fiber is killed before it starts. The fiber's outcome is the finalizer's.</remarks>
    public static Fiber ForkFinally(Func<Task> body, Func<Exception?, Task> finalizer)
    {
        ArgumentNullException.ThrowIfNull(finalizer);
        return Finalized<NoResult>(Body.Given(body), outcome => finalizer(outcome.Exception));
    }

    /// <summary>
    /// Like <c>Fork</c>, on a background thread of its own, for a <paramref name="body"/> that blocks or computes at length.
    /// </summary>
    public static Fiber<T> ForkThread<T>(Func<T> body) => OnThread(Body.Given(body));

    /// <inheritdoc cref="ForkThread{T}(Func{T})"/>
    public static Fiber ForkThread(Action body) => OnThread(Body.Returning(body));

    /// <summary>Runs <paramref name="body"/> as a new fiber that starts on the calling thread and whose outcome the caller awaits.</summary>
    internal static Task<T> RunHere<T>(Func<Task<T>> body)
    {
        var fiber = new Fiber<T> { IsObserved = true };

        // No one else knows the fiber before its body starts, and the body is an async method, so this is its task.
        return (Task<T>)fiber.RunHere(fiber.NewFlow(), body);
    }

    private static Fiber<T> OnPool<T>(Func<Task> body)
    {
        var fiber = new Fiber<T>();
        fiber.Start(fiber.NewFlow(), body);
        return fiber;
    }

    private static Fiber<T> OnThread<T>(Func<T> body)
    {
        var fiber = new Fiber<T>();
        var flow = fiber.NewFlow();
        new Thread(() => fiber.Run(flow, () => Task.FromResult(body()))) { IsBackground = true, Name = "Fiber" }.Start();
        return fiber;
    }

    private static Func<Task> Unmasking(Func<Restore, Task> body) => () => body(default);

    private static Fiber<NoResult> Finalized<T>(Func<Task> body, Func<Outcome<T, Exception>, Task> finalizer)
    {
        var outer = Flow.Current;
        Flow.Current = outer.Masked;
        var fiber = OnPool<NoResult>(async () =>
        {
            var outcome = await Catching.TryAsync<T, Exception>(Rules.Base, () => Masked.RunAsync<T>(outer.Mask, body)).ConfigureAwait(false);
            Flow.Current = Flow.Current.Releasing;
            await finalizer(outcome).OrThrow().ConfigureAwait(false);
        });
        Flow.Current = outer;
        return fiber;
    }
}
