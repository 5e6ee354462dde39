namespace EffectsTests;

public sealed class Laws
{
    private const int Seeds = 40;

    [Fact]
    public void IO_RandomPrograms_ObeyTheLaws() => Check(Rig.IO);

    [Fact]
    public void ReaderT_RandomPrograms_ObeyTheLaws() => Check(Rig.IO, rig => rig.Reader());

    [Fact]
    public void StateT_RandomPrograms_ObeyTheLaws() => Check(Rig.IO, rig => rig.State());

    [Fact]
    public void WriterT_RandomPrograms_ObeyTheLaws() => Check(Rig.IO, rig => rig.Writer());

    [Fact]
    public void ExceptT_RandomPrograms_ObeyTheLaws() => Check(Rig.IO, rig => rig.Except());

    [Fact]
    public void FlowT_RandomPrograms_ObeyTheLaws() => Check(Rig.IO, rig => rig.Flow());

    [Fact]
    public void IdentityT_RandomPrograms_ObeyTheLaws() => Check(Rig.IO, rig => rig.Identity());

    [Fact]
    public void ListT_RandomPrograms_ObeyTheLaws() => Check(Rig.IO, rig => rig.List());

    [Fact]
    public void OwnMonad_RandomPrograms_ObeyTheLaws() => Check(Rig.IO, rig => rig.Fuel());

    [Fact]
    public void ExceptOverState_RandomPrograms_ObeyTheLaws() => Check(Rig.IO.State(), rig => rig.Except());

    [Fact]
    public void StateOverList_RandomPrograms_ObeyTheLaws() => Check(Rig.IO.List(), rig => rig.State());

    [Fact]
    public void ListOverList_RandomPrograms_ObeyTheLaws() => Check(Rig.IO.List(), rig => rig.List());

    [Fact]
    public void ListOverWriterOverExcept_RandomPrograms_ObeyTheLaws() => Check(Rig.IO.Except().Writer(), rig => rig.List());

    [Fact]
    public void ReaderOverFlowOverList_RandomPrograms_ObeyTheLaws() => Check(Rig.IO.List().Flow(), rig => rig.Reader());

    private static void Check<TMonad, TBase>(Rig<TBase> beneath, Func<Rig<TBase>, Rig<TMonad>> add)
        where TMonad : IMonadPeel<TMonad>, IMonadTrans<TMonad, TBase>
        where TBase : IMonadPeel<TBase>
    {
        var rig = add(beneath);
        Check(rig);
        CheckLift("Lift", rig, beneath, TMonad.Lift);
    }

    private static void Check<TMonad>(Rig<TMonad> rig)
        where TMonad : IMonadPeel<TMonad>
    {
        Same("left identity", rig, rig, (n, f, _, _) => TMonad.Pure(n).Bind(f), (n, f, _, _) => f(n));
        Same("right identity", rig, rig, (n, f, _, _) => f(n).Bind(TMonad.Pure), (n, f, _, _) => f(n));
        Same("associativity", rig, rig, (n, f, g, h) => f(n).Bind(g).Bind(h), (n, f, g, h) => f(n).Bind(x => g(x).Bind(h)));
        Same("map", rig, rig, (n, f, _, _) => f(n).Map(x => x + 1), (n, f, _, _) => f(n).Bind(x => TMonad.Pure(x + 1)));
        Same("query", rig, rig, (n, f, g, _) => f(n).SelectMany(g, (x, y) => x - y), (n, f, g, _) => f(n).Bind(x => g(x).Bind(y => TMonad.Pure(x - y))));
        Same("defer", rig, rig, (n, f, _, _) => TMonad.Defer(() => f(n)), (n, f, _, _) => f(n));
        CheckLift("LiftIO", rig, Rig.IO, TMonad.LiftIO);

        Same(
            "peel, run and resume",
            rig,
            rig,
            (n, f, _, _) => TMonad.Peel<int>().Bind(run => TMonad.LiftIO(run(f(n)))).Join(),
            (n, f, _, _) => f(n));
        Same("peel alone", rig, rig, (n, f, _, _) => TMonad.Peel<int>().Then(f(n)), (n, f, _, _) => f(n));
        Same(
            "peel without resuming",
            rig,
            Rig.IO,
            (n, f, _, _) => TMonad.Peel<int>().Bind(run => TMonad.LiftIO(run(TMonad.LiftIO(f(n))))).Map(_ => n),
            (n, f, _, _) => TMonad.LiftIO(f(n)).Map(_ => n));

        CheckReleases(rig, (acquire, release, use) => acquire.Bracket(release, use));
        CheckReleases(rig, (acquire, release, use) => acquire.SafeBracket(release, use));
    }

    private static void CheckLift<TMonad, TFrom>(string name, Rig<TMonad> rig, Rig<TFrom> from, Func<Eff<TFrom, int>, Eff<TMonad, int>> lift)
        where TMonad : IMonadPeel<TMonad>
        where TFrom : IMonadPeel<TFrom>
    {
        Same($"{name} of Pure", rig, from, (n, _, _, _) => lift(TFrom.Pure(n)), (n, _, _, _) => TMonad.Pure(n));
        Same($"{name} of Bind", rig, from, (n, f, g, _) => lift(f(n).Bind(g)), (n, f, g, _) => lift(f(n)).Bind(x => lift(g(x))));
    }

    // However the parts branch, stop or throw, each resource is released once, and after its use.
    private static void CheckReleases<TMonad>(
        Rig<TMonad> rig, Func<Eff<TMonad, int>, Func<int, Eff<TMonad, Unit>>, Func<int, Eff<TMonad, int>>, Eff<TMonad, int>> bracket)
        where TMonad : IMonadPeel<TMonad>
    {
        for (var seed = 0; seed < Seeds; seed++)
        {
            var (random, noise, events, acquired) = (new Random(seed), new Journal(), new Journal(), 0);
            var (before, use, after) = (rig.Program(random, noise, 1), rig.Program(random, noise), rig.Program(random, noise, 1));

            var action = bracket(
                before(seed).Map(_ => ++acquired),
                id => events.Say<TMonad>($"release {id}").Then(after(id)).Void(),
                id => events.Say<TMonad>($"use {id}").Then(use(id)));
            Outcome(rig, action);

            Assert.Equal(string.Join("; ", Enumerable.Range(1, acquired).Select(id => $"use {id}; release {id}")), events.ToString());
        }
    }

    // Each side follows a random prefix, so that it starts from a state that is not the first.
    private static void Same<TMonad, TFrom>(string law, Rig<TMonad> rig, Rig<TFrom> from, Side<TMonad, TFrom> left, Side<TMonad, TFrom> right)
        where TMonad : IMonadPeel<TMonad>
        where TFrom : IMonadPeel<TFrom>
    {
        for (var seed = 0; seed < Seeds; seed++)
        {
            Assert.Equal(Observe(right, seed), Observe(left, seed));
        }

        string Observe(Side<TMonad, TFrom> side, int seed)
        {
            var (random, journal) = (new Random(seed), new Journal());
            var prefix = rig.Program(random, journal, 1)(seed);
            var (f, g, h) = (from.Program(random, journal), from.Program(random, journal), from.Program(random, journal));
            return $"{law}, seed {seed}: {Outcome(rig, prefix.Bind(n => side(n, f, g, h)))} after {journal}";
        }
    }

    private static string Outcome<TMonad>(Rig<TMonad> rig, Eff<TMonad, int> action)
        where TMonad : IMonadPeel<TMonad> => rig.Show(action.Map(n => $"{n}")).Catch((AException _) => IO.Pure("throws")).RunBlocking();

    private delegate Eff<TMonad, int> Side<TMonad, TFrom>(int n, Func<int, Eff<TFrom, int>> f, Func<int, Eff<TFrom, int>> g, Func<int, Eff<TFrom, int>> h)
        where TMonad : IMonad<TMonad>
        where TFrom : IMonad<TFrom>;
}
