using Microsoft.Extensions.Time.Testing;

namespace EffectsTests;

using App = StateT<int, IO>;
using Writer = WriterT<string, IO>;

public sealed class ConcurrencyTests
{
    private readonly Journal _journal = new();

    private static Eff<App, Unit> Sleep => App.Delay(Timeout.InfiniteTimeSpan);

    [Fact]
    public async Task Fork_ChildChangesState_OnlyWaitBringsItBack()
    {
        var action =
            from _1 in App.Put(1)
            from child in App.Modify(n => n + 10).Map(_ => "done").Fork()
            from _2 in IO.FromTask(child.JoinAsync)
            from before in App.Get
            from result in child.Wait()
            select (before, result);

        Assert.Equal(((1, "done"), 11), await action.RunState(0).Test());
    }

    [Theory]
    [InlineData("ThrowTo", "child throws A")]
    [InlineData("SafeThrowTo", "child throws AsyncWrapper")]
    [InlineData("Kill", "child throws ThreadKilled")]
    [InlineData("Cancel", "child throws ThreadKilled")]
    public async Task Fork_ThrownTo_ChildCleansUp(string how, string expected)
    {
        var action = App.ForkWithUnmask(unmask => unmask.Run(Sleep).Finally(_journal.Say<App>("cleanup"))).UninterruptibleMask().Bind(child => (how switch
        {
            "ThrowTo" => App.ThrowTo(child, new AException()),
            "SafeThrowTo" => App.SafeThrowTo(child, new AException()),
            "Kill" => App.Kill(child),
            _ => App.Cancel(child),
        }).Then(child.Wait()));

        await _journal.Observe("child", action.EvalState(0));

        Assert.Equal($"cleanup; {expected}", _journal.ToString());
    }

    [Fact]
    public async Task Timeout_LimitPasses_CleansUpAndDropsTheState()
    {
        var (time, limit) = (new FakeTimeProvider(), TimeSpan.FromSeconds(5));
        var running = App.Put(1).Then(Sleep).Finally(_journal.Say<App>("cleanup")).Timeout(limit, time)
            .Catch((TimeoutException _) => App.Modify(n => n + 10))
            .Then(App.Modify(n => n + 100).Timeout(limit, time))
            .ExecState(0).RunAsync();

        time.Advance(limit);

        Assert.Equal((110, "cleanup"), (await running.Bounded(), _journal.ToString()));
    }

    [Fact]
    public async Task Race_OneEnds_GoesOnFromItsState() =>
        Assert.Equal(2, await App.Put(1).Then(Sleep).Race(App.Put(2)).ExecState(0).Test());

    [Fact]
    public async Task Concurrently_EachWaitsForTheOther_GivesBothInOrder()
    {
        var turn = new TVar<int>(0);
        Eff<Writer, Unit> Take(int expected) => Writer.Atomically(tx => tx.Check(turn.Swap(tx, expected + 1) == expected));

        var first = Take(1).Then(Writer.Tell("first")).Map(_ => 1);
        var second = Writer.Tell("second").Then(Take(0)).Then(Take(2)).Map(_ => "two");
        var (value, log) = await first.Concurrently(second).RunWriter().Test();

        Assert.Equal(((1, "two"), "[first,second]"), (value, Journal.List(log)));
    }

    [Fact]
    public async Task Atomically_Retrying_WaitsAndCanBeCancelled()
    {
        var stock = new TVar<int>(0);
        var take = App.Atomically(tx => stock.Read(tx) > 0 ? stock.Swap(tx, 0) : tx.Retry<int>()).EvalState(0);
        using var source = new CancellationTokenSource();
        var (cancelled, served) = (take.RunAsync(source.Token), take.RunAsync());

        source.Cancel();
        await Assert.ThrowsAsync<OperationCanceledException>(cancelled.Bounded);
        Atomic.Run(tx => stock.Write(tx, 3));

        Assert.Equal((3, 0), (await served.Bounded(), stock.Value));
    }

    [Fact]
    public async Task WithSnapshot_BodyWrites_SnapshotKeepsTheOldValueAndStateIsKept()
    {
        var context = new SnapContext();
        var action = App.NewSnapVar(context, 1).Bind(variable => (
            from _1 in App.WriteSnapVar(variable, 2)
            from previous in App.ModifySnapVar(variable, n => n * 10)
            from old in App.ReadSnapshot(variable)
            from now in App.ReadSnapVar(variable)
            from _2 in App.Put(5)
            select (previous, old, now)).WithSnapshot(context));

        Assert.Equal(((2, 1, 20), 5), await action.RunState(0).Test());
    }

    [Fact]
    public async Task WithSnapshot_BodyKilled_ClosesTheSnapshot()
    {
        var context = new SnapContext();
        var variable = new SnapVar<int>(context, 1);

        await Assert.ThrowsAsync<ThreadKilledException>(Scenario.Struck(new ThreadKilledException()).WithSnapshot(context).Test);

        Assert.Throws<InvalidOperationException>(() => variable.ReadSnapshot());
    }

    [Fact]
    public async Task LiftWith_Callbacks_RunInsideAndKeepTheState()
    {
        async Task<T> WithAsync<T>(Func<int, string, Task<T>> use)
        {
            _journal.Add("open");
            var result = await use(2, "abc");
            _journal.Add("close");
            return result;
        }

        Eff<IO, T> With<T>(Func<int, string, Eff<IO, T>> use) => _journal.Say("open").Bracket(_ => _journal.Say("close"), _ => use(2, "abc"));
        Eff<App, Unit> Add(int n) => _journal.Say<App>("use").Then(App.Modify(sum => sum + n));

        var total = await new[]
        {
            App.LiftWith(use => WithAsync((n, _) => use(n)), (int n) => Add(n)),
            App.LiftWith(use => With((n, _) => use(n)), (int n) => Add(n)),
            App.LiftWith2(use => WithAsync(use), (int n, string text) => Add(n * text.Length)),
            App.LiftWith2(use => With(use), (int n, string text) => Add(n * text.Length)),
        }.Sequence_().ExecState(100).Test();

        Assert.Equal((116, string.Join("; ", Enumerable.Repeat("open; use; close", 4))), (total, _journal.ToString()));
    }
}
