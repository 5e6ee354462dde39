namespace Stm.Stress;

/// <summary>One seeded round of random transactions on real threads. The seed fixes the thresholds and the plans, not the schedule.</summary>
internal sealed class History
{
    private const int Laps = 4;
    private const int CallsInALap = 60;

    private readonly TVar<long> _arrivals = new(0);
    private readonly int _seed;
    private int _clock;

    public History(World world, int seed)
    {
        (World, _seed) = (world, seed);
        var random = new Random(seed);
        Spread = Pick(2, 4, 12, World.Shared);
        YieldOdds = Pick(8, 50, int.MaxValue);
        Tuning.Reset();
        if (seed % 3 != 0)
        {
            Tuning.ReadsWithoutClock = Pick(0, 1, 3, Tuning.ReadsWithoutClock);
            Tuning.ConflictsBeforePriority = Pick(1, 1, 2, 3);
            Tuning.LockRounds = Pick(0, 1, Tuning.LockRounds);
            Tuning.Spins = Pick(0, 2, Tuning.Spins);
        }

        int Pick(params ReadOnlySpan<int> choices) => choices[random.Next(choices.Length)];
    }

    public World World { get; }

    /// <summary>How many of the shared variables are in play: the fewer, the more conflicts.</summary>
    public int Spread { get; }

    /// <summary>One step in this many gives up the core, so that bodies interleave however few cores there are.</summary>
    public int YieldOdds { get; }

    public int Tick() => Interlocked.Increment(ref _clock);

    /// <summary>Runs the workers to the end, and fails if the history is not opaque.</summary>
    public async Task RunAndCheck(Tally tally)
    {
        var initial = Enumerable.Range(0, World.Count).Select(World.Value).ToArray();
        var workers = Enumerable.Range(0, World.Workers).Select(id => new Worker(this, id, new Random((_seed * World.Workers) + id), tally)).ToArray();

        // One at a time as they end, so that a failure is not hidden behind those who then wait for it at the barrier.
        await foreach (var ended in Task.WhenEach(workers.Select(worker => Patience.OnThread(() => Work(worker)))))
        {
            await ended;
        }

        workers[0].ReadEverything();
        Attempt[] attempts = [.. workers.SelectMany(worker => worker.Attempts)];
        if (HistoryChecker.Check(initial, attempts) is { } violation)
        {
            Assert.Fail(violation.ToString());
        }

        Assert.False(World.HasWaiters || _arrivals.HasWaiters, "A waiter was left on a variable.");
        tally.Add("histories");
        tally.Add("transactions", attempts.Count(attempt => attempt.Committed));
        tally.Add("attempts", attempts.Length);
    }

    private void Work(Worker worker)
    {
        for (var lap = 1; lap <= Laps; lap++)
        {
            // Nothing else ever ends this wait, so a lost wake-up or a lost addition stops the history.
            Atomic.Run(tx => _arrivals.Add(tx, 1));
            Atomic.Run(tx => tx.Check(_arrivals.Read(tx) >= lap * World.Workers));
            for (var call = 0; call < CallsInALap; call++)
            {
                worker.MakeRandomCall();
            }
        }
    }
}
