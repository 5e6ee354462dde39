using Stm.Exceptions;

namespace Stm.Stress;

/// <summary>One thread's share of a history: random calls through every door, some of them cut short.</summary>
internal sealed class Worker(History history, int id, Random random, Tally tally)
{
    private readonly World _world = history.World;

    public List<Attempt> Attempts { get; } = [];

    public void MakeRandomCall()
    {
        switch (random.Next(100))
        {
            case < 45:
                Record(NewCall(), call => Atomic.Run(call.Body));
                break;
            case < 60:
                Record(NewCall(), call => Atomic.RunAsync(call.Body).AsTask().GetAwaiter().GetResult());
                break;
            case < 68:
                Record(NewCall(isReadOnly: true), call => Atomic.Run(call.Body));
                break;
            case < 78:
                Query();
                break;
            case < 86:
                var variable = random.Next(World.Workers + history.Spread);
                Observe(attempt => attempt.Reads.Add(new(variable, _world.Value(variable))));
                break;
            case < 89:
                Snapshot();
                break;
            case < 93:
                GiveUp();
                break;
            case < 96:
                Cancel();
                break;
            case < 99:
                Kill();
                break;
            default:
                CollectInsideABody();
                break;
        }
    }

    /// <summary>Closes the history: a write that was lost, or made by a call that failed, shows here if nowhere else.</summary>
    public void ReadEverything() =>
        Observe(attempt => attempt.Reads.AddRange(Enumerable.Range(0, World.Count).Select(i => new Version(i, _world.Value(i)))));

    private Call NewCall(bool isReadOnly = false) => new(history, id, random.Next(), isReadOnly) { IsReckless = random.Next(8) == 0 };

    private void Query()
    {
        var call = NewCall(isReadOnly: true);
        Record(call, call => Atomic.Read(call.Body));
        Assert.Single(call.Attempts);
        tally.Add("queries");
    }

    private void Snapshot()
    {
        var attempt = new Attempt { Start = history.Tick(), Committed = true };
        _world.Context.WithSnapshot(() =>
        {
            // The cut was made before the body began, whatever the body and the others do from here on.
            attempt.End = history.Tick();
            for (var variable = World.FirstSnap; variable < World.Count; variable++)
            {
                Record(NewCall(), call => Atomic.Run(call.Body));
                attempt.Reads.Add(new(variable, _world.ReadSnapshot(variable)));
            }
        });
        Attempts.Add(attempt);
        tally.Add("snapshots");
    }

    private void GiveUp()
    {
        var call = NewCall();
        call.Ending = random.Next(2) == 0 ? tx => tx.RetryOnReturn() : _ => throw new BException();
        Assert.False(Record(call, call =>
        {
            if (!Atomic.TryRun(call.Body))
            {
                throw new BException();
            }
        }));
    }

    private void Cancel()
    {
        using var source = new CancellationTokenSource();
        var (isAsync, delay) = (random.Next(2) == 0, random.Next(4));
        var canceller = Task.Run(() =>
        {
            Dawdle(delay);
            source.Cancel();
        });
        var committed = Record(NewWaitingCall(), call =>
        {
            if (isAsync)
            {
                Atomic.RunAsync(call.Body, source.Token).AsTask().GetAwaiter().GetResult();
            }
            else
            {
                Atomic.Run(call.Body, source.Token);
            }
        });
        canceller.GetAwaiter().GetResult();
        tally.Add(committed ? "cancellations too late" : "cancellations");
    }

    private void Kill()
    {
        var delay = random.Next(4);
        var committed = Record(NewWaitingCall(), call =>
        {
            var fiber = Fiber.Fork(() => Atomic.RunAsync(call.Body).AsTask());
            Dawdle(delay);
            fiber.KillAsync().GetAwaiter().GetResult();
            fiber.JoinAsync().GetAwaiter().GetResult();
        });
        tally.Add(committed ? "kills too late" : "kills");
    }

    /// <summary>Compacts the heap while this log, and the other workers' logs and commits, hold references.</summary>
    private void CollectInsideABody()
    {
        var (call, generation) = (NewCall(), random.Next(40));
        call.Ending = _ =>
        {
            if (generation <= GC.MaxGeneration && call.Attempts.Count == 1)
            {
                GC.Collect(generation, GCCollectionMode.Forced, blocking: true, compacting: true);
                tally.Add("forced collections");
            }
        };
        Record(call, call => Atomic.Run(call.Body));
    }

    /// <summary>A call that waits for another worker to write, which may never happen: something has to end it.</summary>
    private Call NewWaitingCall()
    {
        var (call, awaited) = (NewCall(), (id + 1 + random.Next(World.Workers - 1)) % World.Workers);
        if (random.Next(3) != 0)
        {
            var old = _world.Value(awaited);
            call.Ending = tx => tx.Check(call.Read(tx, awaited) != old);
        }

        return call;
    }

    private static void Dawdle(int turns)
    {
        for (var turn = 0; turn < turns; turn++)
        {
            Thread.Yield();
        }
    }

    /// <summary>Takes the call at its word: if it returned, its last attempt committed, and if it threw, none did.</summary>
    private bool Record(Call call, Action<Call> run)
    {
        var (start, committed) = (history.Tick(), true);
        try
        {
            run(call);
            call.Attempts[^1].Committed = true;
        }
        catch (Exception e) when (e is BException or OperationCanceledException)
        {
            committed = false;
        }

        var end = history.Tick();
        call.Attempts.ForEach(attempt => (attempt.Start, attempt.End) = (start, end));
        Attempts.AddRange(call.Attempts);
        Assert.Equal(committed && call.HasHook ? 1 : 0, call.Hooks);
        return committed;
    }

    private void Observe(Action<Attempt> read)
    {
        var attempt = new Attempt { Start = history.Tick(), Committed = true };
        read(attempt);
        attempt.End = history.Tick();
        Attempts.Add(attempt);
    }
}
