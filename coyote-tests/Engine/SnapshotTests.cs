using static Stm.Coyote.Tests.EngineScenario;

namespace Stm.Coyote.Tests;

public sealed class SnapshotTests
{
    [Theory]
    [InlineData(EngineMode.Plain)]
    [InlineData(EngineMode.Priority)]
    public void AtomicRead_OpeningDuringCommits_RunsOnceOnOneState(EngineMode mode) => Explore(mode, async () =>
    {
        var twins = new Twins();
        var runs = 0;

        await Together.Run(twins.Increment, twins.Increment, Look, Look);

        Assert.Equal(2, runs);
        EngineProbe.AssertAtRest(twins.Left, twins.Right);

        void Look()
        {
            var before = twins.Left.Value;
            var (left, right, again) = Atomic.Read(tx =>
            {
                runs++;
                return (twins.Left.Read(tx), twins.Right.Read(tx), twins.Left.Read(tx));
            });
            Assert.Equal((left, left), (right, again));
            Assert.InRange(left, before, twins.Left.Value);
        }
    });

    [Fact]
    public void AtomicRead_SeeingACommit_SeesThoseOrderedBeforeIt() => Explore(
        EngineMode.Plain,
        async () =>
        {
            TVar<int> source = new(1), copy = new(0);
            var seen = (Source: 0, Copy: 0);

            await Together.Run(
                () => Atomic.Run(tx => copy.Write(tx, source.Read(tx))),
                () =>
                {
                    Atomic.Run(tx => source.Write(tx, 2));
                    seen = Atomic.Read(tx => (source.Read(tx), copy.Read(tx)));
                });

            // A copy of the old value was made before the overwrite, which the query saw.
            Assert.Equal((2, copy.Value == 1 ? 1 : seen.Copy), seen);
        },
        new() { Schedules = 150, Strategy = ExplorationStrategy.Priority });

    [Fact]
    public void AtomicRead_AfterCommitsUseUpAnEpoch_SeesThemAll() => Explore(EngineMode.Plain, async () =>
    {
        var twins = new Twins();
        EngineProbe.NearlyFillEpoch(twins.Left);

        await Together.Run(twins.Increment, twins.Increment, twins.Increment);

        Assert.Equal((3, 3), Atomic.Read(tx => (twins.Left.Read(tx), twins.Right.Read(tx))));
    });

    [Fact]
    public void Snapshot_WithTwoFirstWritersRacing_KeepsTheOldValue() => Explore(EngineMode.Plain, () =>
    {
        var context = new SnapContext();
        var variable = new SnapVar<int>(context, 0);

        return context.WithSnapshotAsync(async () =>
        {
            await Together.Run(() => variable.Write(1), () => variable.Write(2));

            Assert.Equal(0, variable.ReadSnapshot());
        });
    });

    [Theory]
    [InlineData(EngineMode.Plain)]
    [InlineData(EngineMode.Clock)]
    public void Snapshot_OpeningDuringCommits_CutsBetweenThem(EngineMode mode) => Explore(mode, async () =>
    {
        var context = new SnapContext();
        SnapVar<int> left = new(context, 0), right = new(context, 0);

        await Together.Run(
            () =>
            {
                Increment();
                Increment();
            },
            Look,
            Look);

        Assert.Equal((2, 2), (left.Read(), right.Read()));

        void Increment() => Atomic.Run(tx =>
        {
            left.Modify(tx, value => value + 1);
            right.Modify(tx, value => value + 1);
        });

        void Look()
        {
            var before = left.Read();
            context.WithSnapshot(() =>
            {
                var after = left.Read();
                var seen = left.ReadSnapshot();
                Assert.Equal((seen, seen), (right.ReadSnapshot(), left.ReadSnapshot()));
                Assert.InRange(seen, before, after);
            });
        }
    });
}
