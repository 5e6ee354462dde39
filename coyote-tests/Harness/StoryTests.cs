using Stm.Exceptions;
using static Stm.Coyote.Tests.FiberScenario;
using static Stm.Coyote.Tests.Scenarios;

namespace Stm.Coyote.Tests;

public sealed class StoryTests
{
    [Theory]
    [InlineData(ExplorationStrategy.Mixed, 0)]
    [InlineData(ExplorationStrategy.Random, 1)]
    [InlineData(ExplorationStrategy.Priority, 2)]
    [InlineData(ExplorationStrategy.Exhaustive, 0)]
    public void Race_HoweverItWasFound_IsToldInItsSimplestOrderAndReplays(ExplorationStrategy strategy, int seed)
    {
        var failure = Fails(Scenario, new() { Strategy = strategy, Seed = seed });

        Assert.Equal(
            ["task 1: read count = 0", "task 2: read count = 0", "task 2: write count = 1", "task 1: write count = 1", "scenario: read count = 1"],
            Rows(failure.Steps));
        Assert.Equal(failure.Message, Assert.Throws<ScheduleFailedException>(() => Explorer.Replay(Scenario, failure.Trace)).Message);

        static async Task Scenario()
        {
            var count = new TVar<int>(0);
            await Together.Run(Increment, Increment);
            Assert.Equal(2, count.Value);

            void Increment() => Atomic.Run(Atomic.Run(count.Read), (tx, seen) => count.Write(tx, seen + 1));
        }
    }

    [Fact]
    public void Race_AmongManyTasks_IsToldWithFewSwitches()
    {
        var failure = Fails(
            async () =>
            {
                var count = new TVar<int>(0);
                await Together.Run([.. Enumerable.Repeat<Action>(() => Array.ForEach([1, 2], _ => Atomic.Run(count.Value, (tx, seen) => count.Write(tx, seen + 1))), 5)]);
                Assert.Equal(10, count.Value);
            },
            new() { Strategy = ExplorationStrategy.Random });

        // One task is interrupted once, and then the scenario reads.
        Assert.Equal(6, failure.Steps.Zip(failure.Steps.Skip(1)).Count(pair => pair.First.Actor != pair.Second.Actor));
    }

    [Fact]
    public void Step_AsData_HasItsPlaceNameAndValues()
    {
        var (made, ran) = (Place(3), Place(4));
        var step = Assert.Single(StoryOf(() =>
        {
            var balance = new TVar<int>(5);
            Atomic.Run(tx =>
            {
                tx.SetName("pay");
                balance.Write(tx, balance.Read(tx) - 2);
                balance.Write(tx, balance.Read(tx) - 1);
            });
        }).Steps);
        var access = Assert.Single(step.Accesses);

        Assert.Equal((ScheduleStepKind.Committed, "scenario", ran, "pay"), (step.Kind, step.Actor, step.Location, step.TransactionName));
        Assert.Equal(("balance", made, "5", "2", null), (access.Variable, access.MadeAt, access.Read, access.Written, access.Call));
        Assert.Equal($"scenario  {ran}  [pay] balance: 5 -> 2", step.ToString());
    }

    [Fact]
    public void Variables_WithNoNameOrOneName_AreToldApart()
    {
        var made = Place(3);
        var failure = StoryOf(() =>
        {
            TVar<int>[] all = [new(0), new(1), new(2) { Name = "named" }];
            Atomic.Run(tx => tx.ReadAll(all[1..]));
        });

        Assert.Equal([$"scenario: read TVar@{made}#2 = 1, read named = 2"], Rows(failure.Steps));
    }

    [Fact]
    public void Writes_ThatWereDiscarded_AreNotShown() => Assert.Equal(
        ["scenario: b: 0 -> 7, read a = 0", "scenario: read a = 0, gives up", "scenario: read b = 7, throws AException", "scenario: sum.Add(5)"],
        Rows(StoryOf(() =>
        {
            var a = new TVar<int>(0);
            var b = new TVar<int>(0);
            var sum = new TVar<long>(0);
            Atomic.Run(tx => tx.OrElse(tx => tx.Check(a.Swap(tx, b.Swap(tx, 1) + 1) > 0), tx => b.Write(tx, 7)));
            Atomic.TryRun(tx => tx.Check(a.Swap(tx, 1) > 0));
            Assert.Throws<AException>(() => Atomic.Run(tx => b.Swap(tx, 8) == 7 ? throw new AException() : 0));
            Atomic.Run(tx => sum.Add(tx, 5));
        }).Steps));

    [Fact]
    public void Writes_InACatchThatAnInnerBranchThrewOutOf_AreNotShown() => Assert.Equal(
        ["scenario: write cell = 1"],
        Rows(StoryOf(() =>
        {
            var cell = new TVar<int>(0);
            Atomic.Run(tx =>
            {
                cell.Write(tx, 1);
                tx.Catch<AException>(
                    tx =>
                    {
                        cell.Write(tx, 2);
                        tx.OrElse(_ => throw new AException(), _ => { });
                    },
                    (_, _) => { });
            });
        }).Steps));

    [Fact]
    public void Collections_Used_AppearAsTheirCalls() => Assert.Equal(
        [
            "scenario: orders.Enqueue(\"tea\"), stock.Set(\"tea\", 3), sold.Add(2)",
            "scenario: orders.Dequeue() = \"tea\", stock.TryGetValue(\"tea\") = true, 3, stock.TryGetValue(\"jam\") = false",
            "scenario: orders.Dequeue(), gives up",
            "scenario: orders.Enqueue(\"jam\") (undone), throws AException",
        ],
        Rows(StoryOf(() =>
        {
            var orders = new TQueue<string>();
            var stock = new TMap<string, int>();
            var counter = new TCounter { Name = "sold" };
            Atomic.Run(tx =>
            {
                orders.Enqueue(tx, "tea");
                stock.Set(tx, "tea", 3);
                counter.Add(tx, 2);
            });
            Atomic.Run(tx => stock.TryGetValue(tx, orders.Dequeue(tx), out _) && stock.TryGetValue(tx, "jam", out _));
            Atomic.TryRun(orders.Dequeue, out _);
            Assert.Throws<AException>(() => Atomic.Run(tx =>
            {
                orders.Enqueue(tx, "jam");
                throw new AException();
            }));
        }).Steps));

    [Fact]
    public void KillsAndTimeouts_Happening_AreRows()
    {
        var failure = Assert.Throws<ScheduleFailedException>(() => Explorer.Run(
            async schedule =>
            {
                var worker = ForkMasked(async _ => await EndingOf(Forever));
                worker.Name = "worker";
                await worker.CancelAsync();
                await Fiber.TimeoutAsync(TimeSpan.FromMinutes(5), Forever, schedule.Time);
            }));

        Assert.Equal(["scenario: kills worker", "worker: is killed", "timer 1: fires at 00:05:00", "scenario: times out"], Rows(failure.Steps));
        Assert.Equal(Place(-5), failure.Steps[0].Location);
    }

    [Fact]
    public void Deadlock_Found_ListsEachWaiterAndWhatItWaitsFor()
    {
        var failure = Fails(async () =>
        {
            var stock = new TVar<int>(2);
            var orders = new TQueue<int>();
            using var source = new CancellationTokenSource();
            var cancelled = EndingOf(async () => await Atomic.RunAsync(orders.Dequeue, source.Token));
            source.Cancel();
            await cancelled;
            await Task.WhenAll(
                Task.Run(() => Atomic.Run(tx => tx.Check(stock.Read(tx) > 2))),
                Task.Run(async () => await Atomic.RunAsync(orders.Dequeue)),
                Fiber.Fork(async () => await new MVar<int>().TakeAsync()).JoinAsync());
        });

        Assert.Equal(
            [
                "scenario: waits for a task", "task 2: read stock = 2, waits for a change", "task 3: orders.Dequeue(), waits for a change",
                "fiber 1: waits for MVar.TakeAsync", "task 4: waits for Fiber.JoinAsync",
            ],
            Rows(failure.Waiters));
        Assert.Equal(Place(-11), failure.Waiters[1].Location);
        Assert.Contains($"  task 2    {Place(-12)}  read stock = 2, waits for a change", failure.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void Deadlock_OnTwoLocks_NamesBothPlaces()
    {
        var failure = Fails(() =>
        {
            var (first, second) = (new Lock(), new Lock());
            return Together.Run(() => Nest(first, second), () => Nest(second, first));

            static void Nest(Lock outer, Lock inner)
            {
                using var held = outer.EnterScope();
                inner.EnterScope().Dispose();
            }
        });

        Assert.Equal([$"task 1  {Place(-4)}  waits for a lock", $"task 2  {Place(-4)}  waits for a lock"], failure.Waiters.Select(waiter => waiter.ToString()));
    }

    [Fact]
    public void Values_OfAnyKind_StayShortAndOnOneLine()
    {
        List<object> cycle = [];
        cycle.Add(cycle);
        object?[] values = [null, 1.5, "a\r\nb\u001b[2J\u202e", new string('x', 10_000), new int[100], (1, "a"), cycle, new Unprintable(), new object()];

        var failure = StoryOf(() =>
        {
            var box = new TVar<object?>(null) { Name = "two\nlines" };
            Array.ForEach(values, value => Atomic.Run(tx => box.Write(tx, value)));
        });

        Assert.Equal(
            [
                "null", "1.5", "\"a\\r\\nb\\u001b[2J\\u202e\"", $"\"{new string('x', 59)}...", "[0, 0, 0, 0, 0, 0, 0, 0, ...]", "(1, \"a\")", "[[[List]]]",
                "<Unprintable.ToString threw BException>", "Object",
            ],
            failure.Steps.Select(step => step.Accesses[0].Written));
        Assert.Equal(values.Length, failure.Message.Split('\n').Count(line => line.Contains(@"write two\nlines = ", StringComparison.Ordinal)));
    }

    [Fact]
    public void LongRun_Told_IsCutInTheMessageAndWholeAsData()
    {
        var failure = StoryOf(() =>
        {
            var all = Enumerable.Range(0, 100).Select(number => new TVar<int>(number)).ToArray();
            Array.ForEach(all, one => Atomic.Run(one.Read));
            Atomic.Run(tx => tx.ReadAll(all));
        });

        Assert.Equal((101, 100), (failure.Steps.Count, failure.Steps[^1].Accesses.Count));
        Assert.Contains("... 51 left out", failure.Message, StringComparison.Ordinal);
        Assert.Contains("... 91 more", failure.Message, StringComparison.Ordinal);
        Assert.InRange(failure.Message.Split('\n').Length, 50, 70);
    }

    [Fact]
    public void Observer_OutsideASchedule_IsAbsent() => Assert.Null(Observer.Current);

    private static ScheduleFailedException StoryOf(Action steps) => Fails(() =>
    {
        steps();
        throw new BException();
    });

    private static IEnumerable<string> Rows(IEnumerable<ScheduleStep> steps) => steps.Select(step => $"{step.Actor}: {string.Join(", ", step.Phrases)}");

    private sealed class Unprintable
    {
        public override string ToString() => Fail();

        private static string Fail() => throw new BException();
    }
}
