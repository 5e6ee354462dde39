namespace Stm.Bench;

/// <summary>Awaits an operation again and again on the thread pool, and adds up its results.</summary>
/// <param name="operation">One operation.</param>
/// <param name="start">Runs the loop: in a task unless it says otherwise.</param>
internal sealed class AsyncJob(Func<Task<int>> operation, Func<Func<Task>, Task>? start = null) : Job
{
    private const int BatchSize = 256;

    private long _tally;

    public override void Run(int operations) => (start ?? Task.Run)(async () =>
    {
        _tally = 0;
        for (var left = operations; left > 0; left -= BatchSize)
        {
            _tally += await BatchAsync(Math.Min(left, BatchSize));
        }
    }).GetAwaiter().GetResult();

    public override long Answer() => _tally;

    private async ValueTask<long> BatchAsync(int count)
    {
        long tally = 0;
        for (var i = 0; i < count; i++)
        {
            tally += await operation();
        }

        return tally;
    }
}
