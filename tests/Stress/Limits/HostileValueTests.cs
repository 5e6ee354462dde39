namespace Stm.Stress;

/// <summary>User code that the engine might call at a bad moment.</summary>
public sealed class HostileValueTests
{
    [Fact]
    public async Task WatchComparer_Throws_EndsTheStreamAndLeavesTheVariableUsable()
    {
        var x = new TVar<int>(0);
        var comparer = EqualityComparer<int>.Create((_, _) => throw new AException());
        var watcher = Atomic.Watch(x.Read, comparer).CountAsync().Bounded();
        x.UntilWaitedOn();

        x.Set(1);

        await Assert.ThrowsAsync<AException>(() => watcher);
        Assert.Equal((1, false), (await Door.Run.Start(tx => x.Swap(tx, 2)), x.HasWaiters));
    }

    [Theory, MemberData(nameof(Shapes.All), MemberType = typeof(Shapes))]
    public async Task MapComparer_Throws_CommitsNothingAndLeavesTheMapUsable(Shape shape)
    {
        var armed = false;
        var map = new TMap<int, int>(EqualityComparer<int>.Create((a, b) => armed ? throw new AException() : a == b, _ => 0));
        var x = new TVar<int>(0);
        Atomic.Run(tx => map.Set(tx, 1, 1));
        armed = true;

        Assert.Throws<AException>(() => shape.Run(tx => map.Set(tx, 2, x.Swap(tx, 1))));

        armed = false;
        await Door.Run.Start(Shape.Prioritized.Around(tx => map.Set(tx, 3, x.Swap(tx, 2))));
        Assert.Equal([new(1, 1), new(3, 0)], Atomic.Run(map.ToArray).OrderBy(pair => pair.Key));
    }

    [Theory, MemberData(nameof(Shapes.All), MemberType = typeof(Shapes))]
    public async Task Value_WhoseEqualsAndHashThrow_IsNeverAskedForEither(Shape shape)
    {
        var box = new TVar<Touchy>(default);
        var waiter = Door.RunAsync.Start(tx => box.Read(tx).Number is > 0 and var number ? number : tx.Retry<int>());

        shape.Run(tx => box.Swap(tx, new(1)));

        Assert.Equal(1, await waiter);
    }

    private readonly record struct Touchy(int Number)
    {
        public bool Equals(Touchy other) => throw new AException();

        public override int GetHashCode() => throw new AException();
    }
}
