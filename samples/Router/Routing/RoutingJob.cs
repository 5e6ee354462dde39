using Stm;
using Stm.Exceptions;

namespace Router;

/// <summary>Lays a board's routes on several threads, one transaction a route. All of the sharing is in this file.</summary>
internal sealed class RoutingJob
{
    private readonly Board _board;
    private readonly int[] _order;
    private readonly Point[]?[] _paths;
    private readonly Worker[] _workers;
    private readonly TVar<int>[] _depths;
    private readonly SnapContext _progress = new();
    private readonly SnapVar<int> _waiting;

    public RoutingJob(Board board, int threads)
    {
        _board = board;
        _order = board.ShortestFirst();
        _paths = new Point[]?[_order.Length];
        _depths = [.. Enumerable.Range(0, board.CellCount).Select(_ => new TVar<int>(0))];
        _waiting = new(_progress, _order.Length);

        // A tally each: with one total, any two routes that ended together would conflict.
        _workers = [.. Enumerable.Range(0, threads).Select(_ => new Worker(new PathFinder(board), new(_progress, default)))];
    }

    /// <summary>Ends only once every worker has stopped, whether the routes ran out, one failed, or the caller was interrupted.</summary>
    /// <exception cref="RouterException">A route cannot be laid.</exception>
    public Task RunAsync() => Fiber.MapConcurrentlyAsync(_workers, _workers.Length, worker =>
        Task.Factory.StartNew(() => Work(worker), CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default));

    /// <summary>Adds up the figures as they all were at one instant, while the workers go on.</summary>
    public Tally ReadProgress() => _progress.WithSnapshot(() =>
        _workers.Aggregate(new Tally { Waiting = _waiting.ReadSnapshot() }, (sum, worker) => sum + worker.Tally.ReadSnapshot()));

    /// <summary>Call it once <see cref="RunAsync"/> has ended, however it ended.</summary>
    public Solution ToSolution() =>
        new(_board, _paths, Array.ConvertAll(_depths, depth => depth.Value), _workers.Sum(worker => (long)worker.Finder.Searches));

    // An interruption is raised as a transaction starts, never between its commit and its return: no laid path is lost.
    private void Work(Worker worker)
    {
        while (Atomic.Run(tx => TakeRoute(tx, worker)) is { } next)
        {
#pragma warning disable STM003 // The finder is this worker's own scratch space, and it counts discarded searches on purpose.
            _paths[next] = Atomic.Run(tx => Lay(tx, worker, _board.Routes[next]));
#pragma warning restore STM003
        }
    }

    private int? TakeRoute(Tx tx, Worker worker)
    {
        var waiting = _waiting.Read(tx);
        if (waiting == 0)
        {
            return null;
        }

        _waiting.Write(tx, waiting - 1);
        worker.Tally.Modify(tx, tally => tally + new Tally { InHand = 1 });
        return _order[^waiting];
    }

    // If another route is laid over any cell that the search looked at, this runs again.
    private Point[] Lay(Tx tx, Worker worker, Route route)
    {
        var path = worker.Finder.Find(route, new DepthsIn(tx, _depths));
        foreach (var point in path)
        {
            _depths[_board.CellAt(point)].Modify(tx, depth => depth + 1);
        }

        worker.Tally.Modify(tx, tally => tally + new Tally { InHand = -1, Laid = 1, Cells = path.Length });
        return path;
    }

    private sealed record Worker(PathFinder Finder, SnapVar<Tally> Tally);

    /// <summary>A ref struct may hold a <see cref="Tx"/>, so the search need know nothing of transactions.</summary>
    private readonly ref struct DepthsIn(Tx tx, TVar<int>[] depths) : IDepths
    {
        private readonly Tx _tx = tx;

        public int this[int cell] => depths[cell].Read(_tx);
    }
}
