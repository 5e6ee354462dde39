namespace Stm.Tests;

/// <summary>A log as it grows, at every size where its method changes and inside every kind of scope.</summary>
public sealed class GrowthTests
{
    private const int Largest = 40;

    public enum Ending
    {
        Return,
        Retry,
        RetryOnReturn,
        Throw,
    }

    [Theory]
    [InlineData(Ending.Return), InlineData(Ending.Retry), InlineData(Ending.RetryOnReturn), InlineData(Ending.Throw)]
    public void Branch_GrowsTheLogAtAnySize_KeepsOrDiscardsExactlyItsOwnWrites(Ending ending)
    {
        for (var before = 0; before <= Largest; before++)
        {
            for (var inside = 0; inside <= Largest; inside++)
            {
                var variables = Variables.Many(Largest + 1, 0);
                var expected = Enumerable.Range(0, Largest + 1).Select(i => ending == Ending.Return && i < inside ? 2 : i < before ? 1 : 0).ToArray();

                var seen = Atomic.Run(tx =>
                {
                    variables[..before].WriteAll(tx, 1);
                    tx.Catch<AException>(tx => tx.OrElse(Branch, _ => { }), (_, _) => { });
                    return tx.ReadAll(variables);
                });

                Assert.Equal(expected, seen);
                Assert.Equal(expected, variables.Select(variable => variable.Value));

                void Branch(Tx tx)
                {
                    variables[..inside].WriteAll(tx, 2);
                    tx.Check(ending != Ending.Retry);
                    if (ending == Ending.RetryOnReturn)
                    {
                        tx.RetryOnReturn();
                    }
                    else if (ending == Ending.Throw)
                    {
                        throw new AException();
                    }
                }
            }
        }
    }

    [Fact]
    public void Read_MadeAtAnyPositionOfALogOfAnySize_IsValidatedAtTheCommit()
    {
        for (var size = 1; size <= 12; size++)
        {
            for (var changed = 0; changed < size; changed++)
            {
                var variables = Variables.Many(size, 0);
                var sum = new TVar<int>(-1);
                var attempts = 0;

                Atomic.Run(tx =>
                {
                    sum.Write(tx, tx.ReadAll(variables).Sum());
                    if (attempts++ == 0)
                    {
                        Elsewhere.Set(variables[changed], 1);
                    }
                });

                Assert.Equal((1, 2), (sum.Value, attempts));
            }
        }
    }

    [Fact]
    public void Read_LongBeforeTheFirstWrite_IsValidatedAtTheCommit()
    {
        var (variables, sum, attempts) = (Variables.Many(5000, 0), new TVar<int>(-1), 0);

        Atomic.Run(tx =>
        {
            sum.Write(tx, tx.ReadAll(variables).Sum());
            if (attempts++ == 0)
            {
                Elsewhere.Set(variables[0], 1);
            }
        });

        Assert.Equal((1, 2), (sum.Value, attempts));
    }

    [Fact]
    public void Write_AfterAReadAndALookUpInALogOfAnySize_IsReadBack()
    {
        for (var size = 0; size <= 2 * Largest; size++)
        {
            var (early, late, others) = (new TVar<int>(0), new TVar<int>(0), Variables.Many(size, 0));

            var readBack = Atomic.Run(tx =>
            {
                early.Write(tx, 1);
                tx.ReadAll(others);
                late.Write(tx, late.Read(tx) + early.Read(tx));
                return late.Read(tx);
            });

            Assert.Equal(1, readBack);
        }
    }

    [Fact]
    public void Read_OutdatedJustBeforeWritesGrowTheLog_IsNotForgiven()
    {
        TVar<int> x = new(0), y = new(0);
        var others = Variables.Many(Largest, 0);
        List<(int, int)> seen = [];
        var attempts = 0;

        Atomic.Run(tx =>
        {
            var first = x.Read(tx);
            if (attempts++ == 0)
            {
                Elsewhere.Commit(tx => new[] { x, y }.WriteAll(tx, 1));
            }

            others.WriteAll(tx, first);
            seen.Add((first, y.Read(tx)));
        });

        Assert.DoesNotContain((0, 1), seen);
        Assert.All(others, other => Assert.Equal(1, other.Value));
    }

    [Fact]
    public async Task Retry_AfterReadingAnyNumberOfVariables_WaitsOnAllOfThem()
    {
        for (var size = 1; size <= Largest; size++)
        {
            var variables = Variables.Many(size, 0);
            var waiter = Door.RunAsync.Start(tx => tx.ReadAll(variables).Sum() is > 0 and var sum ? sum : tx.Retry<int>());
            Array.ForEach(variables, Variables.UntilWaitedOn);

            variables[size / 2].Set(size);

            Assert.Equal(size, await waiter);
            Assert.DoesNotContain(variables, variable => variable.HasWaiters);
        }
    }

    [Fact]
    public void Variables_MadeOnThreadsThatReuseAnId_DoNotShareABucket()
    {
        HashSet<int> hashes = [];
        for (var i = 0; i < 12; i++)
        {
            Elsewhere.Do(() => hashes.Add(new TVar<int>(0).Serial));

            // A thread's id is free again once the thread has been finalized.
            Garbage.Collect();
        }

        Assert.InRange(hashes.Count, 10, 12);
    }

    [Fact]
    public void LargeLog_ReusedAfterAnAbort_RemembersNothing()
    {
        var variables = Variables.Many(1000, 0);
        var others = Variables.Many(Largest, 0);
        var hooks = 0;

        Assert.Throws<AException>(() => Atomic.Run(tx =>
        {
            variables.WriteAll(tx, 1);
            tx.OnCommit(() => hooks++);
            throw new AException();
        }));
        var sum = Atomic.Run(tx =>
        {
            others.WriteAll(tx, 1);
            return tx.ReadAll(variables).Sum();
        });

        Assert.Equal((0, 0, 0), (sum, hooks, variables.Sum(variable => variable.Value)));
    }
}
