using System.Diagnostics;
using System.Runtime.CompilerServices;
using Stm.Exceptions;

namespace Stm;

/// <summary>A group of <see cref="SnapVar{T}"/>s that can be read as they all were at one instant, for as long as it takes.</summary>
[DebuggerDisplay("Open snapshot = {Open}")]
public sealed partial class SnapContext
{
    private readonly MVar<Nothing> _turn = new(default);

    // The number of the snapshot whose body started the current flow. A number, so that leftover work keeps no old values.
    private readonly AsyncLocal<long?> _startedBy = new();
    private long _lastNumber;

    /// <summary>Every write reads this, so opening a snapshot, which writes it, falls between whole transactions.</summary>
    internal TVar<Snapshot?> Open { get; } = new(null) { Name = nameof(SnapContext) };

    /// <summary>Opens a snapshot, runs the body, and closes the snapshot however the body ends.</summary>
    /// <remarks>Writers never wait for the body. If another snapshot of this context is open, the call waits its turn.</remarks>
    /// <param name="body">Ordinary code, which runs once. It sees the snapshot through <see cref="SnapVar{T}.ReadSnapshot()"/>.</param>
    /// <param name="cancellationToken">Ends the wait for a turn.</param>
    /// <exception cref="InvalidOperationException">The caller is, or was started by, the body of the open snapshot.</exception>
    /// <exception cref="NestedAtomicallyException">It was called inside a transaction.</exception>
    public T WithSnapshot<T>(Func<T> body, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(body);
        ThrowIfNested();
        _turn.Take(cancellationToken);
        try
        {
            Atomic.Run(BeginSnapshot(), cancellationToken);
            return body();
        }
        finally
        {
            Close();
        }
    }

    /// <inheritdoc cref="WithSnapshot{T}(Func{T}, CancellationToken)"/>
    public void WithSnapshot(Action body, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(body);
        WithSnapshot(
            () =>
            {
                body();
                return default(Nothing);
            },
            cancellationToken);
    }

    /// <inheritdoc cref="WithSnapshot{T}(Func{T}, CancellationToken)"/>
    [OverloadResolutionPriority(1)]
    public Task<T> WithSnapshotAsync<T>(Func<Task<T>> body, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(body);
        ThrowIfNested();
        return RunAsync(body, cancellationToken);
    }

    /// <inheritdoc cref="WithSnapshot{T}(Func{T}, CancellationToken)"/>
    public Task WithSnapshotAsync(Func<Task> body, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(body);
        return WithSnapshotAsync(
            async () =>
            {
                await body().ConfigureAwait(false);
                return default(Nothing);
            },
            cancellationToken);
    }

    /// <inheritdoc cref="WithSnapshot{T}(Func{T}, CancellationToken)"/>
    [OverloadResolutionPriority(-1)]
    public Task<T> WithSnapshotAsync<T>(Func<ValueTask<T>> body, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(body);
        return WithSnapshotAsync(async () => await body().ConfigureAwait(false), cancellationToken);
    }

    /// <inheritdoc cref="WithSnapshot{T}(Func{T}, CancellationToken)"/>
    [OverloadResolutionPriority(-1)]
    public Task WithSnapshotAsync(Func<ValueTask> body, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(body);
        return WithSnapshotAsync(async () => await body().ConfigureAwait(false), cancellationToken);
    }

    internal long NextNumber() => Interlocked.Increment(ref _lastNumber);

    private async Task<T> RunAsync<T>(Func<Task<T>> body, CancellationToken cancellationToken)
    {
        await _turn.TakeAsync(cancellationToken).ConfigureAwait(false);
        try
        {
            await Atomic.RunAsync(BeginSnapshot(), cancellationToken).ConfigureAwait(false);
            return await body().ConfigureAwait(false);
        }
        finally
        {
            using (SafePoint.Defer())
            {
                await Atomic.RunAsync(EndSnapshot, CancellationToken.None).ConfigureAwait(false);
            }

            _turn.TryPut(default);
        }
    }

    private void ThrowIfNested()
    {
        Log.ThrowIfInBody();
        if (_startedBy.Value is { } number && Open.Value?.Number == number)
        {
            throw new InvalidOperationException(
                "This context's snapshot is already open, and its body is what made this call, which would wait for ever. Read the open snapshot instead.");
        }
    }

    /// <summary>Marks the current flow as the next snapshot's, and returns the transaction that opens it.</summary>
    private Action<Tx> BeginSnapshot()
    {
        var snapshot = new Snapshot(NextNumber());
        _startedBy.Value = snapshot.Number;
        return tx => Open.Write(tx, snapshot);
    }

    private void EndSnapshot(Tx tx) => Open.Write(tx, null);

    private void Close()
    {
        try
        {
            using (SafePoint.Defer())
            {
                Atomic.Run(EndSnapshot);
            }
        }
        catch (ThreadInterruptedException)
        {
            // The close was waiting for a transaction with priority. It must still happen, and the interrupt stay pending.
            Close();
            Thread.CurrentThread.Interrupt();
            return;
        }

        _startedBy.Value = null;
        _turn.TryPut(default);
    }
}
