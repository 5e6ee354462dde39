using System.Runtime.Loader;
using Microsoft.Extensions.Time.Testing;

namespace EffectsTests;

using Branching = ListT<IO>;

[Collection(nameof(Alone))]
public sealed class TimingTests : IDisposable
{
    private readonly FakeTimeProvider _time = new();

    public TimingTests()
    {
        TimeStats.Reset();
        (TimeStats.Enabled, TimeStats.TimeProvider) = (true, _time);
    }

    private static string Gathered => string.Join("; ", TimeStats.Collect().Select(stat => $"{stat.Label} {stat.Time.TotalMilliseconds} ms x{stat.Count}"));

    public void Dispose() => (TimeStats.Enabled, TimeStats.TimeProvider) = (false, TimeProvider.System);

    [Fact]
    public async Task TraceM_NamedAndUsedTwice_PrintsTwice()
    {
        using var console = new CapturedConsole();
        var trace = StateT<int, IO>.TraceM("here");
        Assert.Equal("", console.Error);

        await trace.Then(trace).RunState(0).Test();

        Assert.Equal("here\nhere\n", console.Error);
    }

    [Fact]
    public async Task TraceMAndLiftIOtoM_UnderListT_RunInEveryBranch()
    {
        using var console = new CapturedConsole();
        var runs = 0;

        var results = await Branching.Choose(1, 2, 3).Then(Branching.TraceM("here")).Then(Branching.LiftIOtoM(IO.From(() => ++runs))).RunList().Test();

        Assert.Equal(("here\nhere\nhere\n", "[1,2,3]"), (console.Error, Journal.List(results)));
    }

    [Fact]
    public async Task LiftIOtoM_InAMonadWithIO_DoesNotBlock()
    {
        var source = new TaskCompletionSource<int>();

        var running = await Patience.OnThread(() => new[] { Branching.LiftIOtoM(IO.FromTask(() => source.Task)).RunList().RunAsync() });
        source.SetResult(1);

        Assert.Equal([1], await running[0].Bounded());
    }

    [Fact]
    public void TracingAndTiming_InAMonadWithoutIO_TakeEffectOnEveryRun()
    {
        using var console = new CapturedConsole();
        var action = Thunk.TraceM("here").Then(Thunk.LiftIOtoM(Work(5))).MeasureM("pure");
        Assert.Equal(("", ""), (console.Error, Gathered));

        Thunk.Run(action.Then(action));

        Assert.Equal(("here\nhere\n", "pure 10 ms x2"), (console.Error, Gathered));
    }

    [Fact]
    public async Task MeasureM_UnderListT_TimesEveryBranchAndNotWhatFollowsIt()
    {
        var branches = Branching.Choose(1, 2, 3, 4).Bind(n => Branching.LiftIO(Work(n)).MeasureM("each").Map(_ => n)).Where(n => n != 2);

        await branches.MeasureM("all").Then(Branching.LiftIO(Work(100))).RunList().Test();

        Assert.Equal("all 10 ms x3; each 10 ms x4", Gathered);
    }

    [Fact]
    public async Task MeasureM_InATallStackOverListT_TimesEveryBranch()
    {
        await Check(Rig.IO.List().Reader().Writer().Flow().Identity());

        Assert.Equal("all 2 ms x2", Gathered);

        Task Check<TMonad>(Rig<TMonad> rig)
            where TMonad : IMonadPeel<TMonad>
        {
            var twoBranches = rig.Steps[Rig.IO.Steps.Count](0, new Journal());
            return rig.Show(twoBranches.Then(TMonad.LiftIO(Work(1))).MeasureM("all").Then(TMonad.LiftIO(Work(100))).Map(_ => "")).Test();
        }
    }

    [Fact]
    public async Task Measure_Disabled_GathersNothingUntilEnabled()
    {
        TimeStats.Enabled = false;
        var action = Work(1).MeasureM("action");

        await action.Test();
        Assert.Equal(7, TimeStats.Measure("function", () => 7));
        Assert.Equal("", Gathered);

        TimeStats.Enabled = true;
        await action.Test();
        Assert.Equal("action 1 ms x1", Gathered);
    }

    [Fact]
    public void MeasureAsync_Disabled_ReturnsTheTaskItself()
    {
        TimeStats.Enabled = false;
        var task = new TaskCompletionSource<int>().Task;

        Assert.Same(task, TimeStats.MeasureAsync("value", () => task));
        Assert.Same(task, TimeStats.MeasureAsync("no value", () => (Task)task));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task MeasureAsync_StartThrows_FailsTheTask(bool enabled)
    {
        TimeStats.Enabled = enabled;

        var withValue = TimeStats.MeasureAsync("start", Task<int> () => throw new AException());
        var without = TimeStats.MeasureAsync("start", Task () => throw new AException());

        await Assert.ThrowsAsync<AException>(() => withValue);
        await Assert.ThrowsAsync<AException>(() => without);
        Assert.Equal(enabled ? "start 0 ms x2" : "", Gathered);
    }

    [Fact]
    public async Task Measure_DelegatesAndTasks_AreTimedHoweverTheyEnd()
    {
        async ValueTask<int> Later(int milliseconds)
        {
            await Task.Yield();
            Pass(milliseconds);
            return milliseconds;
        }

        TimeStats.Measure("call", () => Pass(1));
        Assert.Throws<AException>(() => TimeStats.Measure("call", () => Pass(2, new AException())));
        Assert.Equal(4, await TimeStats.MeasureAsync("task", () => Later(4)));
        Assert.Equal(8, await TimeStats.MeasureAsync("task", async () => await Later(8)));
        await Assert.ThrowsAsync<AException>(() => TimeStats.MeasureAsync("task", async () => Pass(await Later(16), new AException())));

        Assert.Equal("call 3 ms x2; task 44 ms x3", Gathered);
    }

    [Fact]
    public async Task Measure_FromSeveralThreads_LosesNoCount()
    {
        await Task.WhenAll(Enumerable.Range(0, 4).Select(_ => Patience.OnThread(() =>
        {
            for (var i = 0; i < 20_000; i++)
            {
                TimeStats.Measure("shared", () => 0);
            }
        })));

        Assert.Equal("shared 0 ms x80000", Gathered);
    }

    [Fact]
    public void Print_ThenReset_ListsByLabelThenNothing()
    {
        using var console = new CapturedConsole();
        TimeStats.Measure("write", () => Pass(1500));
        TimeStats.Measure("ask", () => Pass(2));

        TimeStats.Print();
        TimeStats.Reset();
        TimeStats.Print();

        Assert.Equal("ask           2.000 ms  count: 1\nwrite      1500.000 ms  count: 1\n", console.Error);
    }

    [Theory]
    [InlineData(null, false)]
    [InlineData("0", false)]
    [InlineData("False", false)]
    [InlineData("1", true)]
    public void Enabled_AtStart_FollowsTheEnvironment(string? value, bool expected)
    {
        var before = Environment.GetEnvironmentVariable("STM_TIMESTATS");
        Environment.SetEnvironmentVariable("STM_TIMESTATS", value);
        try
        {
            // A second copy of the library reads the environment afresh.
            var copy = new AssemblyLoadContext(null).LoadFromAssemblyPath(typeof(TimeStats).Assembly.Location);

            Assert.Equal(expected, copy.GetType(typeof(TimeStats).FullName!)!.GetProperty(nameof(TimeStats.Enabled))!.GetValue(null));
        }
        finally
        {
            Environment.SetEnvironmentVariable("STM_TIMESTATS", before);
        }
    }

    private Eff<IO, Unit> Work(int milliseconds) => IO.From(() => Pass(milliseconds));

    private void Pass(int milliseconds, Exception? failure = null)
    {
        _time.Advance(TimeSpan.FromMilliseconds(milliseconds));
        if (failure is not null)
        {
            throw failure;
        }
    }

    /// <summary>A monad that cannot do I/O.</summary>
    private readonly struct Thunk : IMonad<Thunk>
    {
        public static T Run<T>(Eff<Thunk, T> action) => ((Node<T>)action).Function();

        public static Eff<Thunk, T> Pure<T>(T value) => new Node<T>(() => value);

        public static Eff<Thunk, TResult> Bind<T, TResult>(Eff<Thunk, T> source, Func<T, Eff<Thunk, TResult>> next) =>
            new Node<TResult>(() => Run(next(Run(source))));

        private sealed class Node<T>(Func<T> function) : Eff<Thunk, T>
        {
            public Func<T> Function { get; } = function;
        }
    }
}
