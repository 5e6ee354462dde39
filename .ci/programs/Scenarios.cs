using Stm;
using Stm.Coyote;

public class Scenarios
{
    [Fact]
    public void Increment_InOneTransaction_LosesNothing() =>
        IncrementTwice(count => Atomic.Run(tx => count.Write(tx, count.Read(tx) + 1)));

    [Fact]
    public void Increment_SplitOverTwoTransactions_IsCaught() =>
        Assert.Throws<ScheduleFailedException>(() => IncrementTwice(count =>
        {
            var seen = Atomic.Run(count.Read);
            Atomic.Run(tx => count.Write(tx, seen + 1));
        }));

    private static void IncrementTwice(Action<TVar<int>> increment) => Explorer.Run(async () =>
    {
        var count = new TVar<int>(0);
        var other = Task.Run(() => increment(count));
        increment(count);
        await other;
        Assert.Equal(2, count.Value);
    });
}
