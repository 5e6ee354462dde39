using Router;

namespace Stm.Bench;

/// <summary>The router sample on a whole board. The answer is 1 for a valid solution.</summary>
internal static class Routers
{
    private const string Plain = "plain arrays", OneWorker = "1 worker", TwoWorkers = "2 workers";
    private const string UsualBoard = "../shared/boards/mainboard.txt";

    public static Workload Workload(string? path)
    {
        path ??= File.Exists(UsualBoard) ? UsualBoard : null;
        return new(
            "router",
            $"lay every route of {(path is null ? "the generated board" : Path.GetFileName(path))}.",
            [
                new Managed(Plain, () => new PlainJob(Load(path))) { Operations = 1 },
                new Managed(OneWorker, () => new StmJob(Load(path), workers: 1)) { Operations = 1 },
                new Managed(TwoWorkers, () => new StmJob(Load(path), workers: 2)) { Operations = 1 },
            ])
        {
            Extra = "cost",
            Rounds = Comparison.FewRounds,
            Targets = [new RatioTarget(OneWorker, [Plain], Must: 1.7, Aim: 1.2), new RatioTarget(TwoWorkers, [OneWorker], Must: 0.75, Aim: 0.55)],
        };
    }

    public static Board Load(string? path)
    {
        if (path is null)
        {
            return BoardGenerator.Generate(columns: 12, rows: 12, seed: 1);
        }

        try
        {
            using var file = File.OpenRead(path);
            return BoardReader.Read(file, path);
        }
        catch (Exception failure) when (failure is RouterException or IOException or UnauthorizedAccessException)
        {
            throw new BenchException(failure.Message);
        }
    }

    private abstract class RouterJob : Job
    {
        public override long Answer()
        {
            var solution = Solution();
            Extra = (double)solution.Cost;
            return solution.FindFault() is { } fault ? throw new BenchException($"The solution is invalid: {fault}.") : 1;
        }

        protected abstract Solution Solution();
    }

    private sealed class StmJob(Board board, int workers) : RouterJob
    {
        private RoutingJob _job = null!;

        public override void Prepare(int operations)
        {
            _job = new(board, workers);
            GC.Collect();
        }

        public override void Run(int operations) => _job.RunAsync().GetAwaiter().GetResult();

        protected override Solution Solution() => _job.ToSolution();
    }

    private sealed class PlainJob(Board board) : RouterJob
    {
        private readonly PathFinder _finder = new(board);
        private readonly int[] _order = board.ShortestFirst();
        private readonly int[] _depths = new int[board.CellCount];
        private readonly Point[]?[] _paths = new Point[]?[board.Routes.Count];

        public override void Prepare(int operations) => Array.Clear(_depths);

        public override void Run(int operations)
        {
            foreach (var route in _order)
            {
                foreach (var point in _paths[route] = _finder.Find(board.Routes[route], new Depths(_depths)))
                {
                    _depths[board.CellAt(point)]++;
                }
            }
        }

        protected override Solution Solution() => new(board, _paths, _depths, _order.Length);

        private readonly struct Depths(int[] depths) : IDepths
        {
            public int this[int cell] => depths[cell];
        }
    }
}
