using CsCheck;

namespace Stm.Collections.Tests;

/// <summary>One call, made on a collection and on its BCL model. Both return what the caller would see.</summary>
internal sealed record Call<TActual, TModel>(string Name, Func<Tx, TActual, int, object?> OnActual, Func<TModel, int, object?> OnModel);

/// <summary>The checks of a <see cref="Model{TActual, TModel}"/>, whatever its types.</summary>
internal abstract class Model
{
    /// <summary>What a model returns where the collection must wait.</summary>
    public const string Waits = "waits";

    public abstract void CheckInSequence();

    public abstract void CheckInParallel();
}

/// <summary>Runs generated transactions on a collection and on its model, and compares every result.</summary>
/// <param name="createActual">Makes the collection.</param>
/// <param name="createModel">Makes its model.</param>
/// <param name="contents">The call that shows the whole state.</param>
/// <param name="calls">What a transaction is made of. Each takes a small number as its argument.</param>
internal sealed class Model<TActual, TModel>(Func<TActual> createActual, Func<TModel> createModel, Call<TActual, TModel> contents, params Call<TActual, TModel>[] calls)
    : Model
{
    private enum Fate
    {
        Commits,
        CommitsAsFirstBranch,
        CommitsAsSecondBranch,
        Throws,
        Retries,
        IsAbandonedBranch,
        IsCaught,
    }

    private Gen<Step[]> Steps => Gen.Select(Gen.Int[0, calls.Length - 1], Gen.Int[0, 199], (call, argument) => new Step(calls[call], argument)).Array[1, 4];

    /// <summary>Each transaction has up to three parts, which commit or are discarded in all the ways there are.</summary>
    public override void CheckInSequence() => Seeded(Gen.Select(Gen.Enum<Fate>(), Steps).Array[1, 3].Array[1, 30], 25, transactions =>
    {
        var (actual, model) = (createActual(), createModel());
        foreach (var parts in transactions)
        {
            var isAborted = parts.Any(part => part.Item1 is Fate.Throws or Fate.Retries);
            var expected = isAborted ? null : Apply(model, parts.Where(part => part.Item1 < Fate.Throws).SelectMany(part => part.Item2));
            Assert.Equal(expected, RunParts(actual, parts));
            Assert.Equal(Show(contents.OnModel(model, 0)), Show(Atomic.Read(tx => contents.OnActual(tx, actual, 0))));
        }
    });

    /// <summary>Threads run transactions at once. Some order of them, keeping each thread's own, must explain every result.</summary>
    public override void CheckInParallel() => Seeded(Gen.Select(Steps.Array[0, 6], Steps.Array[3].Array[3]), 12, scenario =>
    {
        var (setup, threads) = (scenario.Item1.SelectMany(steps => steps).ToArray(), scenario.Item2);
        var actual = createActual();
        Now.Do(tx => Apply(tx, actual, setup));
        using var start = new Barrier(threads.Length);
        var runs = Array.ConvertAll(threads, thread => Patience.OnThread(() =>
        {
            Assert.True(start.SignalAndWait(Patience.Limit));
            return Array.ConvertAll(thread, steps => Now.Get(tx =>
            {
                var results = Apply(tx, actual, steps);

                // With few cores, transactions this short would seldom overlap.
                Thread.Yield();
                return results;
            }));
        }));
        var results = Task.WhenAll(runs).GetAwaiter().GetResult();
        var final = Show(Now.Get(tx => contents.OnActual(tx, actual, 0)));

        Assert.True(CanFinish(setup, new int[threads.Length]), "No serial order gives these results.");

        bool CanFinish(Step[] history, int[] done) =>
            done.Sum() == threads.Sum(thread => thread.Length)
                ? Show(contents.OnModel(Replay(history), 0)) == final
                : Enumerable.Range(0, threads.Length).Any(t =>
                    done[t] < threads[t].Length
                    && Apply(Replay(history), threads[t][done[t]]) == results[t][done[t]]
                    && CanFinish([.. history, .. threads[t][done[t]]], [.. done.Select((count, i) => i == t ? count + 1 : count)]));
    });

    /// <summary>CsCheck's own seed fixes only its first case, so each case gets one.</summary>
    private static void Seeded<T>(Gen<T> gen, uint cases, Action<T> check)
    {
        for (var stream = 1u; stream <= cases; stream++)
        {
            gen.Sample(check, seed: new PCG(stream, 2026).ToString(), iter: 1, threads: 1);
        }
    }

    private static string Show(object? result) => result is IEnumerable<int> items ? $"[{string.Join(' ', items)}]" : $"{result}";

    private static string Apply(TModel model, IEnumerable<Step> steps) => string.Concat(steps.Select(step => $"{step}={Show(step.Call.OnModel(model, step.Argument))}; "));

    private static string Apply(Tx tx, TActual actual, Step[] steps)
    {
        var results = "";
        foreach (var step in steps)
        {
            results += $"{step}={Show(tx.OrElse(tx => step.Call.OnActual(tx, actual, step.Argument), _ => Waits))}; ";
        }

        return results;
    }

    private static string? RunParts(TActual actual, (Fate, Step[])[] parts)
    {
        try
        {
            return Atomic.TryRun(
                tx =>
                {
                    var results = "";
                    foreach (var (fate, steps) in parts)
                    {
                        results += RunPart(tx, fate, tx => Apply(tx, actual, steps));
                    }

                    return results;
                },
                out var committed) ? committed : null;
        }
        catch (AException)
        {
            return null;
        }
    }

    private static string RunPart(Tx tx, Fate fate, Func<Tx, string> part)
    {
        return fate switch
        {
            Fate.Commits => part(tx),
            Fate.CommitsAsFirstBranch => tx.OrElse(part, _ => "wrong branch"),
            Fate.CommitsAsSecondBranch => tx.OrElse(ThenRetry, part),
            Fate.Throws => ThenThrow(tx),
            Fate.Retries => ThenRetry(tx),
            Fate.IsAbandonedBranch => tx.OrElse(ThenRetry, _ => ""),
            _ => tx.Catch<string, AException>(ThenThrow, (_, _) => ""),
        };

        string ThenRetry(Tx tx) => part(tx) + tx.Retry<string>();

        string ThenThrow(Tx tx)
        {
            part(tx);
            throw new AException();
        }
    }

    private TModel Replay(Step[] history)
    {
        var model = createModel();
        Array.ForEach(history, step => step.Call.OnModel(model, step.Argument));
        return model;
    }

    private sealed record Step(Call<TActual, TModel> Call, int Argument)
    {
        public override string ToString() => $"{Call.Name}({Argument})";
    }
}
