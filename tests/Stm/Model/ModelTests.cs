using System.Collections.Immutable;
using CsCheck;

namespace Stm.Tests;

/// <summary>Random nests of OrElse, Choose and Catch, on the engine and on an interpreter that is too simple to be wrong.</summary>
public sealed class ModelTests
{
    private static readonly ImmutableArray<long> s_initial = [.. Enumerable.Range(0, Step.VariableCount).Select(i => i * 7L / 3)];

    [Theory]
    [InlineData(8, 2000), InlineData(0, 500), InlineData(1, 500), InlineData(3, 500)]
    public void Program_WhereverTheLogTurnsToTheClock_AgreesWithTheInterpreter(int readsWithoutClock, int count)
    {
        Tuning.ReadsWithoutClock = readsWithoutClock;

        AssertAgreement(Shape.Small, count, seed: 10 + readsWithoutClock);
    }

    [Fact]
    public void Program_UnderPriority_AgreesWithTheInterpreter()
    {
        Tuning.ConflictsBeforePriority = 1;

        AssertAgreement(Shape.Prioritized, count: 200, seed: 1);
    }

    /// <summary>The other work spreads the program over a log that needs its index, and with few variables over one that stops listing repeats.</summary>
    [Theory]
    [InlineData(20_000, false), InlineData(20_000, true), InlineData(5, false), InlineData(5, true)]
    public void Program_AmongMuchOtherWork_AgreesWithTheInterpreter(int variables, bool writes)
    {
        var (random, others, next) = (new Random(4), Variables.Many(variables, 0), 0);
        int[] amounts = [0, 0, 0, 7, 9, 40, 1100];

        AssertAgreement(Shape.Small, count: 250, seed: 4, () =>
        {
            for (var left = amounts[random.Next(amounts.Length)]; left > 0; left--)
            {
                var other = others[next++ % variables];
                _ = other.Current;
                if (writes && left % 5 == 0)
                {
                    other.Current = left;
                }
            }
        });
    }

    [Fact]
    public void Program_RivalCommitsBeforeAnyOneStep_EqualsOneOfTheTwoSerialOrders()
    {
        var random = new Random(2);
        foreach (var program in Programs(count: 400, seed: 2))
        {
            var changed = Enumerable.Range(0, Step.VariableCount).Where(_ => random.Next(4) == 0).ToArray();
            ImmutableArray<long> Rival(ImmutableArray<long> values) => [.. values.Select((value, i) => changed.Contains(i) ? value + 1001 : value)];
            var execution = new Execution(program, s_initial);
            var stepsLeft = random.Next(1, 12);
            void CommitRival() => Elsewhere.Commit(tx =>
            {
                foreach (var i in changed)
                {
                    execution.Variables[i].Write(tx, execution.Variables[i].Read(tx) + 1001);
                }
            });
            execution.BeforeEachStep = () =>
            {
                if (--stepsLeft == 0)
                {
                    CommitRival();
                }
            };

            var verdict = Execution.VerdictOf(Shape.Small.Around(execution.Body));
            if (stepsLeft > 0)
            {
                CommitRival();
            }

            Interpreter first = new(program, s_initial), second = new(program, Rival(s_initial));
            Assert.Contains(
                Describe(program, verdict, execution),
                new[] { Describe(program, first, Rival(first.Values)), Describe(program, second, second.Values) });
        }
    }

    [Fact]
    public async Task Program_ThatRetries_WaitsOnEverythingThatAnyBranchDependedOn()
    {
        using var source = new CancellationTokenSource();
        List<Task> waiters = [];
        foreach (var program in Programs(count: 1000, seed: 3))
        {
            if (new Interpreter(program, s_initial) is { Verdict: Verdict.Retried } model)
            {
                var execution = new Execution(program, s_initial);
                waiters.Add(Atomic.RunAsync(execution.Body, source.Token).Bounded());
                Assert.True(model.Dependencies.All(i => execution.Variables[i].Variable.HasWaiters), program.ToString());
            }
        }

        source.Cancel();
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => Task.WhenAll(waiters));
    }

    private static void AssertAgreement(Shape shape, int count, int seed, Action? beforeEachStep = null)
    {
        HashSet<Verdict> verdicts = [];
        foreach (var program in Programs(count, seed))
        {
            var (model, execution) = (new Interpreter(program, s_initial), new Execution(program, s_initial) { BeforeEachStep = beforeEachStep });

            var verdict = Execution.VerdictOf(shape.Around(execution.Body));

            var (expected, actual) = (Describe(program, model, model.Values), Describe(program, verdict, execution));
            if (expected != actual)
            {
                Assert.Fail($"Expected {expected}{Environment.NewLine}Actual   {actual}");
            }

            verdicts.Add(verdict);
        }

        Assert.Equal(Enum.GetValues<Verdict>(), verdicts.Order());
    }

    /// <summary>Drawn from one stream, because <c>Sample</c> seeds only its first case.</summary>
    private static IEnumerable<Step> Programs(int count, int seed)
    {
        var stream = new PCG(1, (ulong)seed);
        return Enumerable.Range(0, count).Select(_ => Step.Programs.Generate(stream, null, out var _));
    }

    private static Outcome Describe(Step program, Interpreter model, IEnumerable<long> values) =>
        new(model.Verdict, model.Trace.ToString(), string.Join(' ', values), string.Join(' ', model.Hooks), program);

    private static Outcome Describe(Step program, Verdict verdict, Execution execution) =>
        new(verdict, execution.Trace.ToString(), string.Join(' ', execution.Variables.Select(v => v.Value)), string.Join(' ', execution.Hooks), program);

    private sealed record Outcome(Verdict Verdict, string Reads, string Values, string Hooks, Step Program);
}
