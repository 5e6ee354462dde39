using static Stm.Coyote.Tests.EngineScenario;

namespace Stm.Coyote.Tests;

public sealed class IsolationTests
{
    public static TheoryData<EngineMode> Forms => [.. Enum.GetValues<EngineMode>()];

    [Theory]
    [MemberData(nameof(Forms))]
    public void Increments_Racing_LoseNoUpdate(EngineMode mode) => Explore(mode, async () =>
    {
        var twins = new Twins();

        await Together.Run(twins.Increment, twins.Increment, twins.Increment);

        Assert.Equal((3, 3), (twins.Left.Value, twins.Right.Value));
        EngineProbe.AssertAtRest(twins.Left, twins.Right);
    });

    [Theory]
    [MemberData(nameof(Forms))]
    public void Doctors_EachLeavingIfTheOtherStays_DoNotSkew(EngineMode mode) => Explore(mode, async () =>
    {
        TVar<bool> alice = new(true), bob = new(true);

        await Together.Run(() => Leave(alice, bob), () => Leave(bob, alice));

        Assert.NotEqual(alice.Value, bob.Value);

        static void Leave(TVar<bool> self, TVar<bool> other) => Atomic.Run(tx => self.Write(tx, !other.Read(tx)));
    });

    [Theory]
    [MemberData(nameof(Forms))]
    public void Attempt_EvenIfDiscarded_NeverSeesHalfACommit(EngineMode mode) => Explore(mode, async () =>
    {
        var twins = new Twins();
        var difference = 0;

        await Together.Run(twins.Increment, twins.Increment, () => Atomic.Run(tx => difference |= twins.Left.Read(tx) - twins.Right.Read(tx)));

        Assert.Equal(0, difference);
    });

    [Fact]
    public void BlindWrites_InOppositeOrders_LandWhole() => Explore(EngineMode.Plain, async () =>
    {
        TVar<int> x = new(0), y = new(0);

        await Together.Run(() => Set(x, y, 1), () => Set(y, x, 2));

        Assert.Equal(x.Value, y.Value);

        static void Set(TVar<int> first, TVar<int> second, int value) => Atomic.Run(tx =>
        {
            first.Write(tx, value);
            second.Write(tx, value);
        });
    });

    [Fact]
    public void Read_PausedBetweenWordAndValue_NeverSeesHalfACommit() => Explore(
        EngineMode.Clock,
        async () =>
        {
            var twins = new Twins();
            var difference = 0;

            await Together.Run(twins.Increment, () => Atomic.Read(tx =>
            {
                for (var i = 0; i < 8; i++)
                {
                    difference |= twins.Left.Read(tx) - twins.Right.Read(tx);
                }

                return difference;
            }));

            Assert.Equal(0, difference);
        },
        new() { Schedules = 3 * Schedules, Strategy = ExplorationStrategy.Priority, InterleaveFieldAccesses = true });

    [Fact]
    public void Adds_Racing_AllCountAndNoneRunsTwice() => Explore(EngineMode.Plain, async () =>
    {
        var total = new TVar<long>(0);
        var attempts = 0;

        await Together.Run(() => Add(1), () => Add(10), () => Add(100));

        Assert.Equal((111, 3), (total.Value, attempts));

        void Add(long amount) => Atomic.Run(tx =>
        {
            attempts++;
            total.Add(tx, amount);
        });
    });

    [Theory]
    [MemberData(nameof(Forms))]
    public void Add_RacingADrain_IsCountedOnce(EngineMode mode) => Explore(mode, async () =>
    {
        var total = new TVar<long>(1);
        long drained = 0, seen = 0;

        await Together.Run(
            () => Atomic.Run(tx => total.Add(tx, 10)),
            () => drained = Atomic.Run(tx => total.Swap(tx, 0)),
            () => seen = Atomic.Run(tx =>
            {
                total.Add(tx, 100);
                return total.Read(tx);
            }));

        Assert.Equal(111, drained + total.Value);
        Assert.Contains(seen, new long[] { 100, 101, 110, 111 });
    });
}
