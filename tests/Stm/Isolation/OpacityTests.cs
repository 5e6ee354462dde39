namespace Stm.Tests;

public sealed class OpacityTests
{
    [Theory, MemberData(nameof(Shapes.Optimistic), MemberType = typeof(Shapes))]
    [Trait("Row", "R08")]
    public void Zombie_RivalMovesBothBoundsBetweenTheReads_NeverSeesThemCrossed(Shape shape)
    {
        TVar<int> low = new(10), high = new(11);
        var (attempts, badPairs) = (0, 0);

        var seen = shape.Run(tx =>
        {
            var lo = low.Read(tx);
            if (attempts++ == 0)
            {
                Elsewhere.Commit(tx =>
                {
                    low.Write(tx, 0);
                    high.Write(tx, 1);
                });
            }

            var hi = high.Read(tx);
            badPairs += lo < hi ? 0 : 1;
            return (lo, hi);
        });

        Assert.Equal(0, badPairs);
        Assert.Contains(seen, new[] { (10, 11), (0, 1) });
    }

    [Theory, InlineData(false), InlineData(true)]
    public void Scan_RivalCommitsAtAnyPointOfAnySize_NoAttemptSeesHalfOfIt(bool rivalIsLarge)
    {
        const int Count = 12;
        for (var pause = 1; pause < Count; pause++)
        {
            foreach (var (early, late) in new[] { (0, pause), (pause - 1, Count - 1), (0, Count - 1), (pause - 1, pause - 1) })
            {
                var variables = Variables.Many(Count, 0);
                var rival = (rivalIsLarge ? Shape.Large : Shape.Small).Around(tx => new[] { variables[early], variables[late] }.WriteAll(tx, 1));
                List<(int, int)> pairs = [];
                var attempts = 0;

                Atomic.Run(tx =>
                {
                    var before = tx.ReadAll(variables[..pause]);
                    if (attempts++ == 0)
                    {
                        Elsewhere.Do(() => Atomic.Run(rival));
                    }

                    tx.ReadAll(variables[pause..Math.Max(pause, late)]);
                    pairs.Add((before[early], variables[late].Read(tx)));
                });

                Assert.NotEmpty(pairs);
                Assert.All(pairs, pair => Assert.Equal(pair.Item1, pair.Item2));
            }
        }
    }

    [Theory, MemberData(nameof(Shapes.Optimistic), MemberType = typeof(Shapes))]
    public void Causality_RivalsCommitOneAfterTheOther_SecondIsNeverSeenWithoutTheFirst(Shape shape)
    {
        TVar<int> cause = new(0), effect = new(0);
        List<(int, int)> seen = [];
        var attempts = 0;

        shape.Run(tx =>
        {
            var first = cause.Read(tx);
            if (attempts++ == 0)
            {
                Elsewhere.Set(cause, 1);
                Elsewhere.Set(effect, 1);
            }

            seen.Add((first, effect.Read(tx)));
        });

        Assert.DoesNotContain((0, 1), seen);
    }

    [Theory, MemberData(nameof(Shapes.Optimistic), MemberType = typeof(Shapes))]
    public void Read_OfAVariableNewerThanTheAttempt_SucceedsWhileEarlierReadsStand(Shape shape)
    {
        var variables = Variables.Many(5, 0);
        var attempts = 0;

        var sum = shape.Run(tx =>
        {
            attempts++;
            var sum = 0;
            foreach (var variable in variables)
            {
                Elsewhere.Set(variable, 1);
                sum += variable.Read(tx);
            }

            return sum;
        });

        Assert.Equal((5, 1), (sum, attempts));
    }

    [Fact]
    [Trait("Row", "R09")]
    public async Task Pair_UnderABusyWriter_IsEqualThroughEveryWayOfReading()
    {
        var context = new SnapContext();
        SnapVar<Wide> a = new(context, Wide.Of(0)), b = new(context, Wide.Of(0));
        using var done = new CancellationTokenSource();
        var writer = Patience.OnThread(() =>
        {
            for (var n = 1; !done.IsCancellationRequested; n++)
            {
                Atomic.Run(tx =>
                {
                    a.Write(tx, Wide.Of(n));
                    b.Write(tx, Wide.Of(n));
                });
            }
        });

        try
        {
            for (var round = 0; round < 1000 || (a.Read().A < 1000 && !writer.IsCompleted); round++)
            {
                AssertEqual(Atomic.Run(tx => (a.Read(tx), b.Read(tx))));
                AssertEqual(Atomic.Read(tx => (a.Read(tx), b.Read(tx))));
                AssertEqual(context.WithSnapshot(() => (a.ReadSnapshot(), b.ReadSnapshot())));
                Assert.True(a.Read().IsWhole);
            }
        }
        finally
        {
            done.Cancel();
        }

        await writer;

        static void AssertEqual((Wide First, Wide Second) pair) => Assert.True(pair.First.IsWhole && pair.First == pair.Second);
    }
}
