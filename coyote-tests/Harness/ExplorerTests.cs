using System.Linq.Expressions;
using System.Reflection;
using Stm.Exceptions;
using static Stm.Coyote.Tests.Scenarios;

namespace Stm.Coyote.Tests;

public sealed class ExplorerTests
{
    [Theory]
    [InlineData(ExplorationStrategy.Mixed)]
    [InlineData(ExplorationStrategy.Random)]
    [InlineData(ExplorationStrategy.Priority)]
    [InlineData(ExplorationStrategy.Exhaustive)]
    public void Run_RacyScenario_ReportsSeedAndTraceThatReplays(ExplorationStrategy strategy)
    {
        var failure = Fails(SplitIncrements, new() { Seed = 42, Strategy = strategy });

        Assert.IsType<AException>(failure.InnerException);
        Assert.Equal(42, failure.Seed);
        Assert.StartsWith($"Schedule {failure.ScheduleNumber} of seed 42 failed", failure.Message, StringComparison.Ordinal);
        Assert.Contains($"\"{failure.Trace}\"", failure.Message, StringComparison.Ordinal);
        for (var i = 0; i < 5; i++)
        {
            Assert.Equal(failure.Message, Assert.Throws<ScheduleFailedException>(() => Explorer.Replay(SplitIncrements, failure.Trace)).Message);
        }
    }

    [Fact]
    public void Run_SameSeed_ExploresTheSameSchedules() => Assert.Equal(Fails(SplitIncrements).Trace, Fails(SplitIncrements).Trace);

    [Fact]
    public void Run_NeighbouringSeeds_ShareNoSchedules()
    {
        static List<int> Choices(int seed)
        {
            List<int> choices = [];
            Explorer.Run(schedule => Done(() => choices.Add(schedule.Choose(int.MaxValue))), Few with { Seed = seed });
            return choices;
        }

        Assert.Equal(40, Choices(1).Union(Choices(2)).Count());
    }

    [Fact]
    public void Run_SoundScenario_CountsItsSchedules()
    {
        var runs = 0;

        var report = Explorer.Run(() => Task.Run(() => runs++), Few);

        Assert.Equal((20, 20), (runs, report.Schedules));
        Assert.InRange(report.Steps, 20, 200);
    }

    [Fact]
    public void Run_WaitThatNothingEnds_ReportsDeadlock()
    {
        var failure = Fails(async () =>
        {
            var flag = new TVar<bool>(false);
            await Atomic.RunAsync(tx => tx.Check(flag.Read(tx)));
        });

        Assert.Contains("Deadlock", failure.Message, StringComparison.Ordinal);
        Assert.Null(failure.InnerException);
    }

    [Fact]
    public void Run_EndlessLoop_FailsAtMaxSteps()
    {
        var failure = Fails(
            () => Done(() =>
            {
                var flag = new TVar<bool>(false);
                while (!flag.Value)
                {
                }
            }),
            new() { MaxSteps = 100 });

        Assert.Contains("after 100 steps: The scenario did not end", failure.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void Run_TaskFromAPlainAssembly_FailsWithTheCallAndItsPlace()
    {
        var failure = Fails(() => new System.IO.Pipelines.Pipe().Reader.CopyToAsync(Stream.Null));

        Assert.Contains($"PipeReader.CopyToAsync at {Place(-2)}", failure.Message, StringComparison.Ordinal);
        Assert.DoesNotContain("--no-repro", failure.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void Run_ScenarioThrowsBeforeItsTask_KeepsTheException() =>
        Assert.IsType<BException>(Fails(() => throw new BException()).InnerException);

    [Fact]
    public void Run_ScenarioEndsInCancellation_FailsWithThatException() =>
        Assert.IsType<ThreadKilledException>(Fails(async () =>
        {
            await Task.Yield();
            throw new ThreadKilledException();
        }).InnerException);

    [Fact]
    public void Run_ScenarioReturnsNull_Fails() => Assert.IsType<InvalidOperationException>(Fails(() => null!).InnerException);

    [Fact]
    public void Run_InsideAScenario_Fails() =>
        Assert.IsType<InvalidOperationException>(Fails(() => Done(() => Explorer.Run(() => Task.CompletedTask))).InnerException);

    [Fact]
    public void Run_ScenarioNotRewritten_RefusesToRun()
    {
        var plain = Expression.Lambda<Func<Task>>(Expression.Constant(Task.CompletedTask, typeof(Task))).Compile();

        Assert.Contains("was not rewritten", Assert.Throws<InvalidOperationException>(() => Explorer.Run(plain)).Message, StringComparison.Ordinal);
    }

    [Fact]
    public void Run_ScheduleLeavesEngineStaticsDirty_NextStartsClean()
    {
        Explorer.Run(
            () => Done(() =>
            {
                Assert.Null(View.AllOpen);
                Assert.Equal(8, Atomic.ConflictsBeforePriority);
                Assert.False(Priority.IsHeld);
                new Priority().Begin();
                View.Open();
                Tuning.ConflictsBeforePriority = 1;
            }),
            Few);

        Assert.Null(View.AllOpen);
        Assert.NotEqual(0, Tuning.Spins);
    }

    [Fact]
    public void Run_ScheduleLeavesAThreadBlocked_ItHasUnwoundBeforeTheNext()
    {
        var unwinding = 0;
        Explorer.Run(
            async () =>
            {
                Assert.Equal(0, unwinding);
                var started = new TVar<bool>(false);
                _ = Task.Run(() =>
                {
                    try
                    {
                        unwinding++;
                        Atomic.Run(tx => started.Write(tx, true));
                        Atomic.Run(tx => tx.Check(!started.Read(tx)));
                    }
                    finally
                    {
                        unwinding--;
                    }
                });
                while (!started.Value)
                {
                    await Task.Yield();
                }
            },
            Few with { Strategy = ExplorationStrategy.Random });

        Assert.Equal(0, unwinding);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Run_ScheduleEndsInsideABareContinuation_TheProcessSurvives(bool isStartingTasks)
    {
        var interrupted = 0;

        Explorer.Run(
            async schedule =>
            {
                var entered = new TaskCompletionSource();
                var start = new TaskCompletionSource();
                start.Task.GetAwaiter().UnsafeOnCompleted(() =>
                {
                    try
                    {
                        entered.SetResult();
                        while (isStartingTasks)
                        {
                            _ = Task.Run(() => { });
                        }

                        Microsoft.Coyote.Runtime.Operation.PauseUntil(() => false);
                    }
                    finally
                    {
                        interrupted++;
                    }
                });
                _ = Task.Run(start.SetResult);
                while (!entered.Task.IsCompleted)
                {
                    schedule.Interleave();
                }

                await entered.Task;
            },
            Few with { Strategy = ExplorationStrategy.Random });

        Assert.Equal(Few.Schedules, interrupted);
    }

    [Fact]
    public void Run_RaceOnAPlainField_IsFoundOnlyBetweenFieldAccesses()
    {
        Explorer.Run(PlainIncrements, Few);

        var failure = Fails(PlainIncrements, new() { InterleaveFieldAccesses = true });

        Assert.IsType<AException>(Assert.Throws<ScheduleFailedException>(() => Explorer.Replay(PlainIncrements, failure.Trace)).InnerException);
    }

    [Fact]
    public void Interleave_BetweenPlainAccesses_ExposesTheRace() => Assert.Throws<ScheduleFailedException>(() => Explorer.Run(schedule =>
    {
        var count = 0;
        return Twice(
            () =>
            {
                var seen = count;
                schedule.Interleave();
                count = seen + 1;
            },
            () => count);
    }));

    [Fact]
    public void Choose_OutsideItsScenario_Throws()
    {
        Schedule? kept = null;
        Explorer.Run(schedule => Done(() => kept = schedule), Few);

        Assert.Throws<InvalidOperationException>(() => kept!.Choose(2));
    }

    [Fact]
    public void Replay_OtherScenario_SaysThatItLeftTheTrace()
    {
        var trace = Fails(SplitIncrements).Trace;

        Assert.Throws<InvalidOperationException>(() => Explorer.Replay(() => Task.CompletedTask, trace));
        Assert.Throws<InvalidOperationException>(() => Explorer.Replay(PlainIncrements, trace));
    }

    [Fact]
    public void Replay_DamagedTrace_IsRefused()
    {
        var trace = Fails(SplitIncrements).Trace;

        Assert.All(
            ["", "not a trace!", trace[..(trace.Length / 2)], trace[4..], trace[..10] + (trace[10] == 'A' ? 'B' : 'A') + trace[11..]],
            damaged => Assert.Throws<ArgumentException>("trace", () => Explorer.Replay(SplitIncrements, damaged)));
    }

    [Fact]
    public void Configuration_WithNoOptOutInTheEnvironment_HasTelemetryOff()
    {
        const string OptOut = "COYOTE_CLI_TELEMETRY_OPTOUT";
        var before = Environment.GetEnvironmentVariable(OptOut);
        Environment.SetEnvironmentVariable(OptOut, null);
        var (coyotes, ours) = (Microsoft.Coyote.Configuration.Create(), Trial.CommonConfiguration());
        Environment.SetEnvironmentVariable(OptOut, before);

        var isEnabled = ours.GetType().GetField("IsTelemetryEnabled", BindingFlags.Instance | BindingFlags.NonPublic)!;

        Assert.Equal((true, false), ((bool)isEnabled.GetValue(coyotes)!, (bool)isEnabled.GetValue(ours)!));
    }

    [Fact]
    public void Options_OutOfRange_AreRefusedByName()
    {
        Assert.Throws<ArgumentOutOfRangeException>("Schedules", () => new ExplorationOptions { Schedules = 0 });
        Assert.Throws<ArgumentOutOfRangeException>("MaxSteps", () => new ExplorationOptions { MaxSteps = -1 });
        Assert.Throws<ArgumentOutOfRangeException>("Strategy", () => new ExplorationOptions { Strategy = (ExplorationStrategy)9 });
    }

    private static Task SplitIncrements()
    {
        var count = new TVar<int>(0);
        return Twice(() => Atomic.Run(count.Value, (tx, seen) => count.Write(tx, seen + 1)), () => count.Value);
    }

    private static Task PlainIncrements()
    {
        var count = 0;
        return Twice(() => count++, () => count);
    }

    private static async Task Twice(Action increment, Func<int> count)
    {
        await Together.Run(increment, increment);
        if (count() != 2)
        {
            throw new AException();
        }
    }
}
