using System.Runtime.CompilerServices;

namespace Stm.Exceptions;

/// <summary>Holds back exceptions thrown to the fiber while a block runs.</summary>
/// <remarks>
/// The state follows <c>await</c>, is inherited by <c>Fiber.Fork</c>, and is back to what it was when the block ends. A
/// block that returns to unmasked code raises what is pending as it returns.
/// </remarks>
public static partial class Masking
{
    /// <summary>The masking state of the calling code.</summary>
    public static MaskingState State => Masked.Current.State;

    /// <summary>Raises a pending exception even under a mask, unless the mask is uninterruptible.</summary>
    public static void AllowInterrupt() => Flow.Current.PollAsWait();

    /// <summary>Runs <paramref name="body"/> so that it can be interrupted only where it really waits.</summary>
    /// <remarks>The body is given a <see cref="Restore"/>, which runs a part of it in the state from before the mask.</remarks>
    [OverloadResolutionPriority(1)]
    public static Task<T> MaskAsync<T>(Func<Restore, Task<T>> body) => Masked.RunAsync<T>(Masked.Current.Masked, Body.Given(body));

    /// <inheritdoc cref="MaskAsync{T}(Func{Restore, Task{T}})"/>
    public static Task MaskAsync(Func<Restore, Task> body) => Masked.RunAsync<NoResult>(Masked.Current.Masked, Body.Given(body));

    /// <inheritdoc cref="MaskAsync{T}(Func{Restore, Task{T}})"/>
    [OverloadResolutionPriority(-1)]
    public static Task<T> MaskAsync<T>(Func<Restore, ValueTask<T>> body) => MaskAsync(Body.Of(body));

    /// <inheritdoc cref="MaskAsync{T}(Func{Restore, Task{T}})"/>
    [OverloadResolutionPriority(-1)]
    public static Task MaskAsync(Func<Restore, ValueTask> body) => MaskAsync(Body.Of(body));

    /// <summary>Runs <paramref name="body"/> so that nothing outside can interrupt it, even where it waits.</summary>
    /// <remarks>A timeout, race or <c>Fiber.RunAsync</c> begun inside can still end its own body. Use one to bound the block.</remarks>
    [OverloadResolutionPriority(1)]
    public static Task<T> UninterruptibleMaskAsync<T>(Func<Restore, Task<T>> body) =>
        Masked.RunAsync<T>(Masked.Uninterruptible, Body.Given(body));

    /// <inheritdoc cref="UninterruptibleMaskAsync{T}(Func{Restore, Task{T}})"/>
    public static Task UninterruptibleMaskAsync(Func<Restore, Task> body) =>
        Masked.RunAsync<NoResult>(Masked.Uninterruptible, Body.Given(body));

    /// <inheritdoc cref="UninterruptibleMaskAsync{T}(Func{Restore, Task{T}})"/>
    [OverloadResolutionPriority(-1)]
    public static Task<T> UninterruptibleMaskAsync<T>(Func<Restore, ValueTask<T>> body) => UninterruptibleMaskAsync(Body.Of(body));

    /// <inheritdoc cref="UninterruptibleMaskAsync{T}(Func{Restore, Task{T}})"/>
    [OverloadResolutionPriority(-1)]
    public static Task UninterruptibleMaskAsync(Func<Restore, ValueTask> body) => UninterruptibleMaskAsync(Body.Of(body));

    /// <summary>Runs <paramref name="body"/> unmasked, unless the mask is uninterruptible.</summary>
    [OverloadResolutionPriority(1)]
    public static Task<T> InterruptibleAsync<T>(Func<Task<T>> body) => Masked.RunAsync<T>(Masked.Opened, Body.Given(body));

    /// <inheritdoc cref="InterruptibleAsync{T}(Func{Task{T}})"/>
    public static Task InterruptibleAsync(Func<Task> body) => Masked.RunAsync<NoResult>(Masked.Opened, Body.Given(body));

    /// <inheritdoc cref="InterruptibleAsync{T}(Func{Task{T}})"/>
    [OverloadResolutionPriority(-1)]
    public static Task<T> InterruptibleAsync<T>(Func<ValueTask<T>> body) => InterruptibleAsync(Body.Of(body));

    /// <inheritdoc cref="InterruptibleAsync{T}(Func{Task{T}})"/>
    [OverloadResolutionPriority(-1)]
    public static Task InterruptibleAsync(Func<ValueTask> body) => InterruptibleAsync(Body.Of(body));

    /// <summary>Runs <paramref name="body"/> so that it can be interrupted only where it really waits.</summary>
    /// <remarks>The body is given a <see cref="Restore"/>, which runs a part of it in the state from before the mask.</remarks>
    public static T Mask<T>(Func<Restore, T> body) => Masked.Run(Masked.Current.Masked, Body.Given(body));

    /// <inheritdoc cref="Mask{T}(Func{Restore, T})"/>
    public static void Mask(Action<Restore> body) => Masked.Run(Masked.Current.Masked, Body.Returning(body));

    /// <summary>Runs <paramref name="body"/> so that nothing outside can interrupt it, even where it waits.</summary>
    /// <remarks>A timeout, race or <c>Fiber.RunAsync</c> begun inside can still end its own body. Use one to bound the block.</remarks>
    public static T UninterruptibleMask<T>(Func<Restore, T> body) => Masked.Run(Masked.Uninterruptible, Body.Given(body));

    /// <inheritdoc cref="UninterruptibleMask{T}(Func{Restore, T})"/>
    public static void UninterruptibleMask(Action<Restore> body) => Masked.Run(Masked.Uninterruptible, Body.Returning(body));

    /// <summary>Runs <paramref name="body"/> unmasked, unless the mask is uninterruptible.</summary>
    public static T Interruptible<T>(Func<T> body) => Masked.Run(Masked.Opened, Body.Given(body));

    /// <inheritdoc cref="Interruptible{T}(Func{T})"/>
    public static void Interruptible(Action body) => Masked.Run(Masked.Opened, Body.Returning(body));
}
