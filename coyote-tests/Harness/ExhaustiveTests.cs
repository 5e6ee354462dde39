using Stm.Exceptions;
using static Stm.Coyote.Tests.FiberScenario;
using static Stm.Coyote.Tests.Scenarios;

namespace Stm.Coyote.Tests;

public sealed class ExhaustiveTests
{
    private static int s_runs;

    /// <summary>The orders of tasks with a, b, ... conflicting transactions number (a + b + ...)! / (a! b! ...).</summary>
    [Theory]
    [InlineData(1, false, 3)]
    [InlineData(10, false, 2, 3)]
    [InlineData(24, false, 1, 1, 1, 1)]
    [InlineData(90, false, 2, 2, 2)]
    [InlineData(12, true, 2, 1, 1)]
    public void ConflictingTransactions_Explored_RunOnceInEachOrder(int orders, bool onFibers, params int[] transactions)
    {
        var (endings, report) = Endings(_ => Append(onFibers, transactions), EveryOrder);

        Assert.Equal((orders, orders, true), (endings.Length, report.Schedules, report.IsComplete));
    }

    [Theory]
    [InlineData(5, false)]
    [InlineData(6, true)]
    public void Schedules_AtTheNumberOfOrders_DecidesWhetherItIsComplete(int limit, bool isComplete)
    {
        var report = Explorer.Run(() => Append(false, 2, 2), EveryOrder with { Schedules = limit });

        Assert.Equal((limit, isComplete), (report.Schedules, report.IsComplete));
    }

    [Fact]
    public void Sample_HoweverSmallTheScenario_IsNotComplete() => Assert.False(Explorer.Run(() => Task.CompletedTask, Few).IsComplete);

    /// <summary>A schedule is left for each number of steps, from 0 to 2, that each of the first two tasks takes before it is passed over.</summary>
    [Fact]
    public void IndependentTransactions_Explored_TakeFarFewerThanTheirNinetyOrders()
    {
        var report = Explorer.Run(() => Together.Run(Alone, Alone, Alone), EveryOrder);

        Assert.True(report.IsComplete);
        Assert.InRange(report.Schedules, 1, 20);

        static void Alone()
        {
            var own = new TVar<int>(0);
            Atomic.Run(tx => own.Write(tx, 1));
            Atomic.Run(tx => own.Write(tx, 2));
        }
    }

    [Fact]
    public void RandomPrograms_Explored_EndInEveryWayThatAPlainModelDoes()
    {
        var (orders, schedules) = (0, 0);
        for (var seed = 0; seed < 12; seed++)
        {
            var random = new Random(seed);
            Move[][] program = [.. ((int[])[2, 2, 1]).Select(length => Enumerable.Range(0, length).Select(_ => Move.Any(random)).ToArray())];
            string[] expected = [.. Model(program, [1, 2, 3, 4], ["", "", ""])];

            var (endings, report) = Endings(_ => Run(program), EveryOrder);

            Assert.Equal(expected.Distinct().Order(StringComparer.Ordinal), endings);
            Assert.True(report.IsComplete);
            (orders, schedules) = (orders + expected.Length, schedules + report.Schedules);
        }

        Assert.Equal(12 * 30, orders);
        Assert.InRange(schedules, 12, orders * 2 / 3);

        static IEnumerable<string> Model(Move[][] left, int[] cells, string[] logs)
        {
            return left.All(moves => moves.Length == 0) ? [Ending(cells, logs)] : Enumerable.Range(0, left.Length).Where(task => left[task].Length > 0).SelectMany(Step);

            IEnumerable<string> Step(int task)
            {
                var (nextLeft, nextCells, nextLogs) = (left.ToArray(), cells.ToArray(), logs.ToArray());
                var move = left[task][0];
                nextLeft[task] = left[task][1..];
                nextLogs[task] += $"{cells[move.From]} ";
                if (move.Writes(cells[move.From]))
                {
                    nextCells[move.To] = cells[move.From] + move.Amount;
                }

                return Model(nextLeft, nextCells, nextLogs);
            }
        }

        static async Task<string> Run(Move[][] program)
        {
            TVar<int>[] cells = [new(1), new(2), new(3), new(4)];
            var logs = await Task.WhenAll(program.Select(moves => Task.Run(() => string.Concat(moves.Select(move => $"{Atomic.Run(move, Apply)} ")))));
            return Ending(Atomic.Run(tx => tx.ReadAll(cells)), logs);

            int Apply(Tx tx, Move move)
            {
                var seen = cells[move.From].Read(tx);
                if (move.Writes(seen))
                {
                    cells[move.To].Write(tx, seen + move.Amount);
                }

                return seen;
            }
        }

        static string Ending(int[] cells, string[] logs) => $"{string.Join(' ', cells)}|{string.Join('|', logs)}";
    }

    [Fact]
    public void Waiters_ThatAreWokenInTurn_StillCommitInEveryOrder()
    {
        var (endings, report) = Endings(
            async _ =>
            {
                var (isOpen, log) = (new TVar<bool>(false), new TVar<string>(""));
                Task[] waiters = [Pass('a').AsTask(), Pass('b').AsTask(), Pass('c').AsTask()];
                Atomic.Run(tx => isOpen.Write(tx, true));
                await Task.WhenAll(waiters);
                return log.Value;

                ValueTask Pass(char name) => Atomic.RunAsync(tx =>
                {
                    tx.Check(isOpen.Read(tx));
                    log.Write(tx, log.Read(tx) + name);
                });
            },
            EveryOrder);

        Assert.Equal(["abc", "acb", "bac", "bca", "cab", "cba"], endings);
        Assert.True(report.IsComplete);
    }

    [Fact]
    public void AbsentKey_LookedUpWhileItIsAdded_IsBothMissedAndFound() => AssertEndings(["False", "True"], async () =>
    {
        var map = new TMap<int, int>();
        var found = Task.Run(() => Atomic.Run(tx => map.ContainsKey(tx, 1)));
        await Task.Run(() => Atomic.Run(tx => map.Set(tx, 1, 1)));
        return $"{await found}";
    });

    [Fact]
    public void Kill_Explored_LandsAtEverySafePoint()
    {
        var (endings, report) = Endings(
            async _ =>
            {
                var reached = "";
                var fiber = Fiber.Fork(() => Done(() =>
                {
                    reached += "start ";
                    Fiber.Checkpoint();
                    reached += "checkpoint ";
                    Atomic.Run(_ => { });
                    reached += "end";
                }));
                await fiber.CancelAsync();
                return reached;
            },
            EveryOrder);

        Assert.Equal(["", "start ", "start checkpoint ", "start checkpoint end"], endings);
        Assert.True(report.IsComplete);
    }

    [Fact]
    public void Race_OfIndependentFibers_IsWonByEach() => AssertEndings(["a", "b"], () =>
        Fiber.RaceAsync(() => Task.FromResult(Atomic.Run(_ => "a")), () => Task.FromResult(Atomic.Run(_ => "b"))));

    [Fact]
    public void Token_CancelledBesideATransaction_ComesBothBeforeAndAfter() => AssertEndings(["OperationCanceled", "returned"], async () =>
    {
        using var source = new CancellationTokenSource();
        var canceller = Task.Run(source.Cancel);
        var ending = await EndingOf(() => Done(() => Atomic.Run(_ => { }, source.Token)));
        await canceller;
        return ending;
    });

    [Fact]
    public void Timer_ThatCancelsAToken_ComesBothBeforeAndAfterATransaction() => AssertEndings(["OperationCanceled", "returned"], async () =>
    {
        using var source = new CancellationTokenSource(TimeSpan.FromDays(1));
        return await EndingOf(() => Done(() => Atomic.Run(_ => { }, source.Token)));
    });

    [Fact]
    public void LongPreamble_WithNoChoices_LeavesTheSearchComplete()
    {
        var report = Explorer.Run(
            () =>
            {
                Array.ForEach(new int[250], _ => Atomic.Run(_ => { }));
                return Append(false, 1, 1);
            },
            EveryOrder);

        Assert.Equal((2, true), (report.Schedules, report.IsComplete));
    }

    [Fact]
    public void Choose_Explored_GivesEveryCombination()
    {
        var (endings, report) = Endings(schedule => Task.FromResult($"{schedule.Choose(2)}{schedule.Choose(3)}"), EveryOrder);

        Assert.Equal(["00", "01", "02", "10", "11", "12"], endings);
        Assert.Equal((6, true), (report.Schedules, report.IsComplete));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Polling_Explored_EndsButIsNeverComplete(bool readsAVariable)
    {
        var report = Explorer.Run(
            async () =>
            {
                var (flag, plain) = (new TVar<bool>(false), false);
                var setter = Task.Run(() => plain = !Atomic.Run(tx => flag.Swap(tx, true)));
                while (!(readsAVariable ? flag.Value : plain))
                {
                    await Task.Yield();
                }

                await setter;
            },
            EveryOrder with { Schedules = 10 });

        Assert.Equal((10, false), (report.Schedules, report.IsComplete));
    }

    [Fact]
    public void Signal_SentThroughAMethodGroup_IsNoStepSoNothingIsProved() => Assert.False(Explorer.Run(
        async () =>
        {
            var signal = new TaskCompletionSource();
            await Task.Run(signal.SetResult);
        },
        EveryOrder).IsComplete);

    [Fact]
    public void Scenario_ThatDependsOnAStatic_IsRefused() => Assert.Contains(
        "static field",
        Assert.Throws<InvalidOperationException>(() => Explorer.Run(() => s_runs++ % 2 == 0 ? Append(false, 1, 1) : Append(false, 1, 1, 1), EveryOrder)).Message,
        StringComparison.Ordinal);

    [Fact]
    public void FieldAccesses_AskedFor_AreRefused() =>
        Assert.Throws<ArgumentException>("options", () => Explorer.Run(() => Task.CompletedTask, EveryOrder with { InterleaveFieldAccesses = true }));

    private static async Task<string> Append(bool onFibers, params int[] transactions)
    {
        var log = new TVar<string>("");
        await Task.WhenAll(transactions.Select((count, task) => onFibers ? Fiber.Fork(() => Work(task, count)).JoinAsync() : Task.Run(() => Work(task, count))));
        return log.Value;

        async Task Work(int task, int count)
        {
            for (var i = 0; i < count; i++)
            {
                await Task.Yield();
                await Atomic.RunAsync(tx => log.Write(tx, log.Read(tx) + task));
            }
        }
    }

    /// <summary>Whether it writes depends on what it reads, so what it touches differs from order to order.</summary>
    private sealed record Move(int From, int To, int Amount, int Unless)
    {
        public static Move Any(Random random) => new(random.Next(4), random.Next(4), random.Next(1, 100), random.Next(3));

        public bool Writes(int seen) => seen % 3 != Unless;
    }
}
