using System.Runtime.CompilerServices;

namespace Stm.Exceptions;

/// <summary>Runs a part of a masked block in the masking state from before the mask.</summary>
/// <remarks>Entering is a safe point if that state is unmasked. The default value restores to unmasked.</remarks>
public readonly partial struct Restore
{
    private readonly Mask _mask;

    internal Restore(Mask mask) => _mask = mask;

    /// <summary>Runs <paramref name="body"/> in the captured masking state.</summary>
    [OverloadResolutionPriority(1)]
    public Task<T> RunAsync<T>(Func<Task<T>> body) => Masked.RunAsync<T>(_mask, Body.Given(body));

    /// <inheritdoc cref="RunAsync{T}(Func{Task{T}})"/>
    public Task RunAsync(Func<Task> body) => Masked.RunAsync<NoResult>(_mask, Body.Given(body));

    /// <inheritdoc cref="RunAsync{T}(Func{Task{T}})"/>
    [OverloadResolutionPriority(-1)]
    public Task<T> RunAsync<T>(Func<ValueTask<T>> body) => RunAsync(Body.Of(body));

    /// <inheritdoc cref="RunAsync{T}(Func{Task{T}})"/>
    [OverloadResolutionPriority(-1)]
    public Task RunAsync(Func<ValueTask> body) => RunAsync(Body.Of(body));

    /// <summary>Runs <paramref name="body"/> in the captured masking state.</summary>
    public T Run<T>(Func<T> body) => Masked.Run(_mask, Body.Given(body));

    /// <inheritdoc cref="Run{T}(Func{T})"/>
    public void Run(Action body) => Masked.Run(_mask, Body.Returning(body));
}
