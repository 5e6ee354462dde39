using System.Collections.Immutable;
using Stm.Exceptions;

namespace Stm.Coyote.Tests;

/// <summary>One schedule of a random program: runs the actors, records every attempt, and has the history judged.</summary>
/// <remarks>Threads switch only at calls that Coyote controls, so the records need no lock.</remarks>
internal sealed class Execution(RandomProgram program, Schedule schedule, Reach reach)
{
    private static readonly Call s_readAll = new(Door.Run, [.. Enumerable.Range(0, Store.Count).Select(i => new Step(Verb.Read, i, 0, [], []))]);

    private readonly Store _store = new();
    private ImmutableList<Observation> _history = [];
    private int _ticks;

    public async Task RunAsync()
    {
        (Tuning.ReadsWithoutClock, Tuning.ConflictsBeforePriority, Tuning.LockRounds, var isEpochNearlyFull) = program.Thresholds;
        if (isEpochNearlyFull)
        {
            Array.ForEach(_store.PlainVariables, EngineProbe.NearlyFillEpoch);
        }

        var others = Task.WhenAll(program.Actors.Where(actor => actor.Fate != Fate.Waits).Select(ActAsync).ToArray());
        if (program.Actors.SingleOrDefault(actor => actor.Fate == Fate.Waits) is { } waiter)
        {
            await ActUntilStuckAsync(waiter, others);
        }

        await others;
        await CallAsync(s_readAll, CancellationToken.None);
        if (!History.IsExplained(_history, new long[Store.Count]))
        {
            Assert.Fail($"No sequential order explains this history:\n{string.Join('\n', _history)}");
        }

        EngineProbe.AssertAtRest([.. _store.PlainVariables, _store.Context.Open]);
        reach.EndSchedule();
    }

    private async Task ActAsync(Actor actor)
    {
        if (actor.Fate == Fate.Killed)
        {
            var fiber = Fiber.Fork(() => CallAllAsync(actor, CancellationToken.None));
            await SomeTimeAsync();
            await fiber.KillAsync();
            try
            {
                await fiber.JoinAsync();
            }
            catch (ThreadKilledException)
            {
                reach.Count(RarePath.Killed);
            }

            return;
        }

        using var source = new CancellationTokenSource();
        var calls = Task.Run(() => CallAllAsync(actor, source.Token));
        if (actor.Fate == Fate.Cancelled)
        {
            await SomeTimeAsync();
            source.Cancel();
        }

        await calls;
    }

    private async Task ActUntilStuckAsync(Actor actor, Task others)
    {
        using var source = new CancellationTokenSource();
        var ends = Array.ConvertAll(actor.Calls, _ => new TaskCompletionSource());
        var calls = Task.Run(() => CallAllAsync(actor, source.Token, i => ends[i].SetResult()));
        await others;

        // Nobody else writes now, so a call that would not retry on this state has to end without help.
        for (var i = 0; i < ends.Length && !source.IsCancellationRequested; i++)
        {
            var state = Atomic.Read(tx =>
            {
                var values = new long[Store.Count];
                for (var variable = 0; variable < values.Length; variable++)
                {
                    values[variable] = _store.Read(tx, variable);
                }

                return values;
            });
            if (!ends[i].Task.IsCompleted && actor.Calls[i].Door != Door.TryRun && new Model(actor.Calls[i].Body, state).Verdict == Verdict.Retries)
            {
                source.Cancel();
            }
            else
            {
                await Task.WhenAny(new[] { ends[i].Task, calls });
            }
        }

        await calls;
    }

    private Task SomeTimeAsync() => Fiber.DelayAsync(TimeSpan.FromSeconds(1), schedule.Time);

    private async Task CallAllAsync(Actor actor, CancellationToken token, Action<int>? ended = null)
    {
        try
        {
            for (var i = 0; i < actor.Calls.Length; i++)
            {
                await CallAsync(actor.Calls[i], token);
                ended?.Invoke(i);
            }
        }
        catch (OperationCanceledException exception) when (token.IsCancellationRequested && exception.CancellationToken == token)
        {
            reach.Count(RarePath.Cancelled);
        }
    }

    private async Task CallAsync(Call call, CancellationToken token)
    {
        var (start, hooks) = (++_ticks, "");
        Attempt? attempt = null;
        Verdict? verdict = null;
        Exception? failure = null;
        try
        {
            verdict = await EnterAsync(call, Begin, token) ? Verdict.Commits : Verdict.Retries;
        }
        catch (AException)
        {
            verdict = Verdict.Throws;
        }
        catch (OperationCanceledException exception)
        {
            failure = exception;
        }

        _history = _history.Add(new(call, start, ++_ticks, attempt?.Seen ?? "", verdict, hooks));
        if (attempt is { WasKilled: true })
        {
            reach.Count(RarePath.KilledInBody);
            Assert.IsType<ThreadKilledException>(failure);
        }

        if (failure is not null)
        {
            throw failure;
        }

        Attempt Begin()
        {
            if (attempt is not null)
            {
                Assert.False(call.Door == Door.AtomicRead || attempt.WasKilled, "The body should not have run again.");
                _history = _history.Add(new(call, start, ++_ticks, attempt.Seen));
                start = ++_ticks;
            }

            return attempt = new(_store, reach, number => hooks += $"{number} ");
        }
    }

    /// <summary>Returns false if the call gave up because it would have had to wait.</summary>
    private async Task<bool> EnterAsync(Call call, Func<Attempt> begin, CancellationToken token)
    {
        switch (call.Door)
        {
            case Door.Run:
                Atomic.Run(Body, token);
                break;
            case Door.RunAsync:
                await Atomic.RunAsync(Body, token);
                break;
            case Door.TryRun:
                return Atomic.TryRun(Body);
            case Door.AtomicRead:
                return Atomic.Read(tx =>
                {
                    Body(tx);
                    return true;
                });
            case Door.Value:
                begin().See(_store.Value(call.Body[0].Variable));
                break;
            case Door.Snapshot:
                _store.Context.WithSnapshot(ReadSnapshot, token);
                break;
            default:
                await _store.Context.WithSnapshotAsync(() => Task.Run(ReadSnapshot, CancellationToken.None), token);
                break;
        }

        return true;

        void Body(Tx tx) => begin().Run(tx, call.Body);

        void ReadSnapshot()
        {
            var attempt = begin();
            foreach (var step in call.Body)
            {
                var value = _store.ReadSnapshot(step.Variable);
                attempt.See(value);
                reach.Count(RarePath.OldValueInSnapshot, value != _store.Value(step.Variable));
            }
        }
    }
}
