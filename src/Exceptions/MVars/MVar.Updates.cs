using System.Runtime.CompilerServices;

namespace Stm.Exceptions;

// Taking the value and putting one back, however the code between ends.
public sealed partial class MVar<T>
{
    /// <summary>Takes the value, and puts back what <paramref name="change"/> makes of it, or the same value if that throws.</summary>
    /// <remarks>It is atomic as long as everyone who puts has taken first.</remarks>
    /// <returns>The previous value.</returns>
    public Task<T> ModifyAsync(Func<T, Task<T>> change, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(change);
        return UpdateAsync(async value => (await change(value).OrThrow().ConfigureAwait(false), value), cancellationToken);
    }

    /// <inheritdoc cref="ModifyAsync(Func{T, Task{T}}, CancellationToken)"/>
    [OverloadResolutionPriority(-1)]
    public Task<T> ModifyAsync(Func<T, ValueTask<T>> change, CancellationToken cancellationToken = default) =>
        ModifyAsync(Body.Of(change), cancellationToken);

    /// <inheritdoc cref="ModifyAsync(Func{T, Task{T}}, CancellationToken)"/>
    [OverloadResolutionPriority(-2)]
    public Task<T> ModifyAsync(Func<T, T> change, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(change);
        return ModifyAsync(value => Task.FromResult(change(value)), cancellationToken);
    }

    /// <summary>Takes the value, runs <paramref name="body"/> on it, and puts it back however that ends: a lock around the value.</summary>
    [OverloadResolutionPriority(1)]
    public Task<TResult> WithAsync<TResult>(Func<T, Task<TResult>> body, CancellationToken cancellationToken = default) =>
        BorrowAsync<TResult>(Body.Given(body), cancellationToken);

    /// <inheritdoc cref="WithAsync{TResult}(Func{T, Task{TResult}}, CancellationToken)"/>
    public Task WithAsync(Func<T, Task> body, CancellationToken cancellationToken = default) =>
        BorrowAsync<NoResult>(Body.Given(body), cancellationToken);

    /// <inheritdoc cref="WithAsync{TResult}(Func{T, Task{TResult}}, CancellationToken)"/>
    [OverloadResolutionPriority(-1)]
    public Task<TResult> WithAsync<TResult>(Func<T, ValueTask<TResult>> body, CancellationToken cancellationToken = default) =>
        WithAsync(Body.Of(body), cancellationToken);

    /// <inheritdoc cref="WithAsync{TResult}(Func{T, Task{TResult}}, CancellationToken)"/>
    [OverloadResolutionPriority(-1)]
    public Task WithAsync(Func<T, ValueTask> body, CancellationToken cancellationToken = default) =>
        WithAsync(Body.Of(body), cancellationToken);

    private Task<TResult> BorrowAsync<TResult>(Func<T, Task> body, CancellationToken cancellationToken) =>
        UpdateAsync(
            async value =>
            {
                var task = body(value).OrThrow();
                await task.ConfigureAwait(false);
                return (value, Body.ResultOf<TResult>(task));
            },
            cancellationToken);

    // There is no safe point once the update has returned, so a call that throws has changed nothing.
    private async Task<TResult> UpdateAsync<TResult>(Func<T, Task<(T Value, TResult Result)>> update, CancellationToken cancellationToken)
    {
        var outer = Flow.Current;
        var value = await TakeAsync(cancellationToken).ConfigureAwait(false);
        try
        {
            (value, var result) = await update(value).ConfigureAwait(false);
            return result;
        }
        finally
        {
            Flow.Current = outer.Releasing;
            await PutAsync(value, CancellationToken.None).ConfigureAwait(false);
            outer.NoteMask();
        }
    }
}
