using static Stm.Coyote.Tests.EngineScenario;

namespace Stm.Coyote.Tests;

public sealed class PriorityTests
{
    [Fact]
    public void Transaction_WithPriority_LosesOnlyToThoseThatGotItEarlier()
    {
        var most = 0;

        Explore(EngineMode.Priority, async () =>
        {
            var twins = new Twins();

            await Together.Run(IncrementTwice, IncrementTwice, IncrementTwice);

            Assert.Equal((6, 6), (twins.Left.Value, twins.Right.Value));
            EngineProbe.AssertAtRest(twins.Left, twins.Right);

            void IncrementTwice()
            {
                foreach (var (first, second) in new[] { (twins.Left, twins.Right), (twins.Right, twins.Left) })
                {
                    var attempts = 0;
                    Atomic.Run(tx =>
                    {
                        most = Math.Max(most, ++attempts);
                        first.Write(tx, first.Read(tx) + 1);
                        second.Write(tx, second.Read(tx) + 1);
                    });
                }
            }
        });

        // The conflict that earns priority, one for each rival that had it already, and the win.
        Assert.InRange(most, 2, 1 + 2 + 1);
    }

    [Fact]
    public void Writer_OfAReservedVariable_WakesWhenItIsReleased() => Explore(EngineMode.Plain, async () =>
    {
        TVar<int> source = new(0), copy = new(0);
        var writer = Task.CompletedTask;

        RunWithPriority(source, tx =>
        {
            copy.Write(tx, source.Read(tx));
            Tuning.ConflictsBeforePriority = 8;
            writer = Task.Run(() => Atomic.Run(tx => source.Write(tx, 2)));
        });
        await writer;

        Assert.Equal((2, 1), (source.Value, copy.Value));
        EngineProbe.AssertAtRest(source, copy);
    });

    [Fact]
    public void Transaction_ThatRetriesWithPriority_LetsItsWakerIn() => Explore(EngineMode.Plain, async () =>
    {
        var stage = new TVar<int>(0);
        Task? writer = null;

        RunWithPriority(stage, tx =>
        {
            writer ??= Task.Run(() => Atomic.Run(tx => stage.Write(tx, 2)));
            tx.Check(stage.Read(tx) == 2);
        });
        await writer!;

        EngineProbe.AssertAtRest(stage);
    });

    /// <summary>Loses the first attempt to a write of 1 to <paramref name="variable"/>, so that the body first runs with priority.</summary>
    private static void RunWithPriority(TVar<int> variable, Action<Tx> body)
    {
        Tuning.ConflictsBeforePriority = 1;
        Atomic.Run(tx =>
        {
            if (variable.Read(tx) != 0)
            {
                body(tx);
                return;
            }

            variable.Write(tx, -1);
            var rival = new Thread(() => Atomic.Run(tx => variable.Write(tx, 1)));
            rival.Start();
            rival.Join();
        });
    }
}
