using System.Runtime.CompilerServices;

namespace Stm;

/// <summary>Turns a query into a stream of its results, by waiting on what each run read as a retry would.</summary>
internal static class Watcher
{
    public static async IAsyncEnumerable<T> Watch<T>(
        Func<Tx, T> query, IEqualityComparer<T> comparer, [EnumeratorCancellation] CancellationToken cancellationToken)
    {
        var body = Body.Of(query, RunQuery);
        var run = await Runner.RunAsync(body, RunMode.Await, cancellationToken).ConfigureAwait(false);
        while (true)
        {
            var last = run.Result;
            run.Pause();
            yield return last;

            var reruns = 0;
            do
            {
                if (++reruns % Progress.RetriesOnOneThread == 0)
                {
                    await default(Hop);
                }

                run = await Runner.ContinueAsync(body, run.Wait(cancellationToken)).ConfigureAwait(false);
            }
            while (comparer.Equals(last, run.Result));
        }
    }

    private static Run<T> RunQuery<T>(Tx tx, Func<Tx, T> query)
    {
        var log = tx.Log;
        log.MakeReadOnly();
        var result = query(tx);
        log.RunFinalSteps();
        return new(result, log.Touches.ToArray(), log.Name);
    }

    /// <summary>One run of the query: its result, and what it read.</summary>
    private sealed class Run<T>(T result, Touch[] reads, string? name)
    {
        private WeakReference<TVar>[]? _paused;

        public T Result => result;

        /// <summary>Holds the variables weakly. One that was a queue's end would otherwise keep every item that follows it.</summary>
        public void Pause()
        {
            _paused = Array.ConvertAll(reads, read => new WeakReference<TVar>(read.Variable));
            foreach (ref var read in reads.AsSpan())
            {
                read.Variable = null!;
            }
        }

        /// <summary>Starts the wait for the next run. A variable that has been collected may have been written first.</summary>
        public Progress Wait(CancellationToken cancellationToken)
        {
            Log.ThrowIfInBody();
            var progress = new Progress(RunMode.Await, cancellationToken);
            var isWhole = true;
            for (var i = 0; i < _paused?.Length && isWhole; i++)
            {
                isWhole = _paused[i].TryGetTarget(out reads[i].Variable!);
            }

            progress.Await(isWhole ? progress.AfterRetry(reads, [], name) : null);
            (reads, _paused) = ([], null);
            return progress;
        }
    }
}
