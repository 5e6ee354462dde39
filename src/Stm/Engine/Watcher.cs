using System.Runtime.CompilerServices;

namespace Stm;

/// <summary>Turns a query into a stream of its results, by waiting on what each run read as a retry would.</summary>
internal static class Watcher
{
    public static async IAsyncEnumerable<T> Watch<T>(
        Func<Tx, T> query, IEqualityComparer<T> comparer, [EnumeratorCancellation] CancellationToken cancellationToken)
    {
        var body = Body.Of(query, RunQuery);
        var (last, reads, name) = await Runner.RunAsync(body, cancellationToken).ConfigureAwait(false);
        yield return last;
        while (true)
        {
            Ambient.OfThisThread.ThrowIfInBody();
            var progress = new Progress { Mode = RunMode.Await, CancellationToken = cancellationToken };
            progress.AfterRetry(reads);
            progress.ReportWait(name);
            (var next, reads, name) = await Runner.ContinueAsync(body, progress).ConfigureAwait(false);
            if (!comparer.Equals(last, next))
            {
                yield return last = next;
            }
        }
    }

    private static (T Result, ReadEntry[] Reads, string? Name) RunQuery<T>(Tx tx, Func<Tx, T> query)
    {
        tx.Log.MakeReadOnly();
        return (query(tx), tx.Log.Reads([]).ToArray(), tx.Log.Name);
    }
}
