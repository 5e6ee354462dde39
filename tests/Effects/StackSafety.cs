namespace EffectsTests;

using App = StateT<int, IO>;

public sealed class StackSafety
{
    private const int Million = 1_000_000;

    // Far more frames than the small stack has room for, at a fraction of the time.
    private const int Deep = 20_000;

    [Fact]
    public Task IO_AMillionNestedBinds_DoNotOverflow() => CheckBinds(Rig.IO, Million, "{0}");

    [Fact]
    public Task StateT_AMillionNestedBinds_DoNotOverflow() => CheckBinds(Rig.IO.State(), Million, "({0}, 1)");

    [Fact]
    public async Task EveryOtherTransformer_DeeplyNestedBinds_DoNotOverflow()
    {
        await CheckBinds(Rig.IO.Reader(), Deep, "{0}");
        await CheckBinds(Rig.IO.Writer(), Deep, "{0} []");
        await CheckBinds(Rig.IO.Except(), Deep, "Right {0}");
        await CheckBinds(Rig.IO.Flow(), Deep, "Right {0}");
        await CheckBinds(Rig.IO.Identity(), Deep, "{0}");
        await CheckBinds(Rig.IO.List(), Deep, "[{0}]");
        await CheckBinds(Rig.IO.List().State().Except(), Deep, "[(Right {0}, 1)]");
    }

    [Theory]
    [InlineData("Catch")]
    [InlineData("handler")]
    [InlineData("Mask")]
    [InlineData("Bracket")]
    [InlineData("SafeFinally")]
    [InlineData("Timeout")]
    public async Task Recursion_ThroughABlock_DoesNotOverflow(string block)
    {
        var nothing = App.Pure(Unit.Value);
        Eff<App, Unit> Around(Eff<App, Unit> inner) => block switch
        {
            "Catch" => inner.Catch((AException _) => nothing),
            "handler" => App.Throw(new AException()).Catch((AException _) => inner),
            "Mask" => App.Mask(restore => restore.Run(inner)),
            "Bracket" => nothing.Bracket(_ => nothing, _ => inner),
            "SafeFinally" => inner.SafeFinally(nothing),
            _ => inner.Timeout(Timeout.InfiniteTimeSpan),
        };
        Eff<App, Unit> Descend(int left) => left == 0 ? IO.FromTask(async () => await Task.Yield()).SelectMany(_ => nothing, (_, unit) => unit)
            : Around(App.Modify(n => n + 1).Bind(_ => Descend(left - 1)));

        var depth = block == "handler" ? 2_000 : 5_000;
        Assert.Equal(depth, await OnSmallStack(Descend(depth).ExecState(0)));
    }

    [Fact]
    public async Task Exception_LeavingDeeplyNestedBlocks_RunsEachFinalizerAndKeepsAShortTrace()
    {
        var finalized = 0;
        var action = IO.Throw(new AException());
        for (var i = 0; i < 2_000; i++)
        {
            action = action.Finally(IO.From(() => finalized++).Void());
        }

        var thrown = await Assert.ThrowsAsync<AException>(() => OnSmallStack(action));

        Assert.Equal(2_000, finalized);
        Assert.InRange(thrown.StackTrace!.Split('\n').Length, 1, 200);
    }

    [Fact]
    public async Task LongChains_OfEachKind_DoNotOverflow()
    {
        var numbers = Enumerable.Range(0, Deep);
        Func<int, Eff<IO, int>> next = n => IO.Pure(n + 1);
        var composed = numbers.Aggregate(next, (chain, _) => chain.AndThen(next));
        var joined = numbers.Aggregate(ListT<IO>.Empty<int>(), (list, n) => ListT<IO>.Concat(list, ListT<IO>.Pure(n)));
        Eff<IO, int> Query(int left) => left == 0 ? IO.Pure(0) : from one in IO.Pure(1) from rest in Query(left - 1) select one + rest;

        Assert.Equal(Deep, await OnSmallStack(composed(-1)));
        Assert.Equal(Deep, await OnSmallStack(numbers.Aggregate(IO.Pure(0), (chain, _) => chain.Map(n => n + 1))));
        Assert.Equal(Deep, await OnSmallStack(Query(Deep)));
        Assert.Equal(numbers, await OnSmallStack(joined.RunList()));
        Assert.Equal(numbers, await OnSmallStack(ListT<IO>.Choose(numbers).RunList()));
        Assert.Equal(numbers, await OnSmallStack(numbers.ForM(IO.Pure)));
        Assert.Equal(numbers, (await OnSmallStack(numbers.ForM_(n => WriterT<int, IO>.Tell(n).Mask()).RunWriter())).Log);
    }

    private static async Task CheckBinds<TMonad>(Rig<TMonad> rig, int count, string format)
        where TMonad : IMonadPeel<TMonad>
    {
        var left = TMonad.Pure(0);
        for (var i = 0; i < count; i++)
        {
            left = left.Bind(static n => TMonad.Pure(n + 1));
        }

        Eff<TMonad, int> Right(int n) => n == count ? TMonad.Pure(n) : TMonad.Pure(n + 1).Bind(Right);

        foreach (var action in new[] { left, Right(0) })
        {
            Assert.Equal(format.Replace("{0}", $"{count}", StringComparison.Ordinal), await OnSmallStack(rig.Show(action.Map(n => $"{n}"))));
        }
    }

    private static async Task<T> OnSmallStack<T>(Eff<IO, T> action)
    {
        var started = new TaskCompletionSource<Task<T>>(TaskCreationOptions.RunContinuationsAsynchronously);
        new Thread(() => started.SetResult(action.RunAsync()), 256 * 1024) { IsBackground = true }.Start();
        return await started.Task.Unwrap().Bounded();
    }
}
