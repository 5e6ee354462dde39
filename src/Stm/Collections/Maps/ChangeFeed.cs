using System.Runtime.CompilerServices;

namespace Stm;

/// <summary>A collection's changes in the order of their commits, recorded only while somebody watches.</summary>
internal readonly struct ChangeFeed<TChange>(string? name)
{
    private readonly TVar<Audience?> _audience = new(null) { Name = name };

    public bool IsWatched(Tx tx) => _audience.Read(tx) is not null;

    /// <summary>Call it after reading what was changed.</summary>
    /// <remarks>It adds no read to a writer that nobody watches. One that misses a new watcher so is stopped by that watcher's fence.</remarks>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Record(Tx tx, TChange change)
    {
        if (_audience.Value is not null)
        {
            Append(tx, change);
        }
    }

    /// <summary>Yields the contents, and then each batch of the changes made since.</summary>
    /// <param name="fence">Makes every writer now under way either commit first or run again.</param>
    /// <param name="contents">Returns the present contents, as changes.</param>
    /// <param name="cancellationToken">Ends the stream.</param>
    public async IAsyncEnumerable<IReadOnlyList<TChange>> Watch(
        Func<CancellationToken, Task> fence, Func<Tx, TChange[]> contents, [EnumeratorCancellation] CancellationToken cancellationToken)
    {
        var feed = this;
        await Atomic.RunAsync(feed.Join, cancellationToken).ConfigureAwait(false);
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
        }
    }

    private void Append(Tx tx, TChange change)
    {
        if (_audience.Read(tx) is { } audience)
        {
            _audience.Write(tx, audience with { End = audience.End.Append(tx, change) });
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

    private void Join(Tx tx) =>
        _audience.Write(tx, _audience.Read(tx) is { } audience ? audience with { Size = audience.Size + 1 } : new(1, new(_audience.Name)));

    private void Leave(Tx tx) => _audience.Write(tx, _audience.Read(tx) is { Size: > 1 } audience ? audience with { Size = audience.Size - 1 } : null);

    private sealed record Audience(int Size, Link<TChange> End);
}
