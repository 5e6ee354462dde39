using System.Runtime.CompilerServices;

namespace Stm;

/// <summary>A collection's changes in the order of their commits, recorded only while somebody watches.</summary>
internal readonly struct ChangeFeed<TChange>(string? name)
{
    private readonly TVar<Audience?> _audience = new(null) { Name = name };

    /// <summary>Ask after reading what was changed.</summary>
    /// <remarks>It adds no read to a writer that nobody watches. One that misses a new watcher so is stopped by that watcher's fence.</remarks>
    public bool IsWatched => _audience.Value is not null;

    /// <summary>All writers share the end of the stream, so each leaves it until its body is over: a slow one then holds up no other.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public void Record(Tx tx, TChange change)
    {
        var feed = this;
        tx.BeforeCommit(tx => feed.Append(tx, change));
    }

    /// <summary>Yields the contents, and then each batch of the changes made since.</summary>
    /// <param name="fence">Makes every writer now under way either commit first or run again.</param>
    /// <param name="contents">Returns the present contents, as changes.</param>
    /// <param name="cancellationToken">Ends the stream.</param>
    public async IAsyncEnumerable<IReadOnlyList<TChange>> Watch(
        Func<CancellationToken, Task> fence, Func<Tx, TChange[]> contents, [EnumeratorCancellation] CancellationToken cancellationToken)
    {
        var feed = this;
        var pass = await Atomic.RunAsync(feed.Join, cancellationToken).ConfigureAwait(false);
        try
        {
            await fence(cancellationToken).ConfigureAwait(false);
            (var batch, var place) = Atomic.Read(tx => (contents(tx), feed.End(tx)));
            while (true)
            {
                yield return batch;
                var end = await Atomic.RunAsync((Feed: feed, Place: place), static (tx, at) => at.Feed.EndAfter(tx, at.Place), cancellationToken)
                    .ConfigureAwait(false);
                (batch, place) = ([.. place.CommittedUntil(end)], end);
            }
        }
        finally
        {
            Detached.Commit(feed.Leave);
            GC.KeepAlive(pass);
        }
    }

    private void Append(Tx tx, TChange change)
    {
        if (_audience.Read(tx) is { } audience)
        {
            _audience.Write(tx, audience.Pass.IsAlive ? audience with { End = audience.End.Append(tx, change) } : null);
        }
    }

    private Link<TChange> End(Tx tx) => _audience.Read(tx)!.End;

    private Link<TChange> EndAfter(Tx tx, Link<TChange> place)
    {
        var end = End(tx);
        if (end == place)
        {
            tx.RetryOnReturn();
        }

        return end;
    }

    /// <summary>Returns the pass, which the watcher must hold until it leaves.</summary>
    private object Join(Tx tx)
    {
        if (_audience.Read(tx) is { Pass.Target: { } shared } audience)
        {
            _audience.Write(tx, audience with { Size = audience.Size + 1 });
            return shared;
        }

        // A task that is found to be blocked for good is brought back to life, with any watcher that it holds.
        var pass = new object();
        _audience.Write(tx, new(1, new(pass, trackResurrection: true), new(_audience.Name)));
        return pass;
    }

    private void Leave(Tx tx) => _audience.Write(tx, _audience.Read(tx) is { Size: > 1 } audience ? audience with { Size = audience.Size - 1 } : null);

    /// <param name="Size">How many watchers have joined and not left.</param>
    /// <param name="Pass">Dead once all of those have been dropped without being disposed.</param>
    /// <param name="End">Where the next change goes.</param>
    private sealed record Audience(int Size, WeakReference Pass, Link<TChange> End);
}
