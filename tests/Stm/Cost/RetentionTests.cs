namespace Stm.Tests;

public sealed class RetentionTests
{
    private const long Noise = 1_000_000;

    private readonly TVar<int> _silent = new(0);

    [Theory, MemberData(nameof(Shapes.All), MemberType = typeof(Shapes))]
    public void Transaction_EndedInAnyWay_KeepsNoUserObjectAlive(Shape shape)
    {
        Action<Action<Tx>>[] endings =
        [
            touch => shape.Run(touch),
            touch => shape.Run(tx => tx.OrElse(Then(touch, tx => tx.Retry()), _ => { })),
            touch => shape.Run(Then(touch, tx => tx.OrElse(touch, _ => { }))),
            touch => Atomic.TryRun(shape.Around(Then(touch, tx => tx.Retry())), out _),
            touch => Assert.Throws<AException>(() => shape.Run(Then(touch, _ => throw new AException()))),
        ];

        foreach (var end in endings)
        {
            Garbage.AssertCollected(Garbage.Track(() =>
            {
                var user = new object();
                TVar<object> read = new(user), written = new(user);
                var wide = new TVar<(object, long)>((user, 0));
                end(tx =>
                {
                    written.Write(tx, read.Read(tx));
                    wide.Write(tx, (user, 1));
                    wide.Write(tx, (user, 2));
                    tx.OnCommit(() => GC.KeepAlive(user));
                });
                return user;
            }));
        }

        static Action<Tx> Then(Action<Tx> first, Action<Tx> second) => first + second;
    }

    [Theory, InlineData(true), InlineData(false)]
    [Trait("Row", "R24")]
    public void Wait_WokenOrCancelled_IsKeptByNeitherASilentVariableNorALivingToken(bool cancelled)
    {
        using var lifetime = new CancellationTokenSource();

        Garbage.AssertCollected(Garbage.Track(() =>
        {
            var busy = new TVar<int>(0);
            var waiter = Door.RunAsync.Start(tx => tx.OrElse(_silent.Positive, busy.Positive), lifetime.Token);
            if (cancelled)
            {
                lifetime.Cancel();
            }
            else
            {
                busy.Set(1);
            }

            Patience.Until(() => waiter.IsCompleted);
            return busy;
        }));

        Assert.False(_silent.HasWaiters);
    }

    [Fact]
    [Trait("Row", "R38")]
    public void ExecutionContext_CapturedInABody_DoesNotKeepTheLog()
    {
        ExecutionContext? captured = null;

        Garbage.AssertCollected(Garbage.Track(() =>
        {
            var variable = new TVar<int>(0);
            Shape.Large.Run(tx =>
            {
                variable.Swap(tx, 1);
                captured = ExecutionContext.Capture();
            });
            return variable;
        }));

        Assert.NotNull(captured);
    }

    [Fact]
    [Trait("Row", "R16")]
    public void HugeTransaction_Finished_LeavesNoHugeBuffer()
    {
        var variables = Variables.Many(200_000, 0m);
        var before = GC.GetTotalMemory(forceFullCollection: true);

        Atomic.Run(tx =>
        {
            variables.WriteAll(tx, tx.ReadAll(variables).Length);
            tx.OrElse(tx => variables.WriteAll(tx, 1), _ => { });
        });

        Assert.InRange(GC.GetTotalMemory(forceFullCollection: true) - before, long.MinValue, Noise);
        Assert.True(variables.All(variable => variable.Value == 1));
    }

    [Theory, MemberData(nameof(Shapes.All), MemberType = typeof(Shapes))]
    public void Log_FewVariablesTouchedOverAndOver_DoesNotGrow(Shape shape)
    {
        TVar<int> read = new(0), other = new(0), written = new(0);
        var wide = new TVar<decimal>(0);

        var allocated = shape.Run(tx =>
        {
            var before = GC.GetAllocatedBytesForCurrentThread();
            for (var i = 0; i < 100_000; i++)
            {
                written.Write(tx, read.Read(tx) + other.Read(tx) + i);
                wide.Write(tx, written.Read(tx));
            }

            return GC.GetAllocatedBytesForCurrentThread() - before;
        });

        Assert.InRange(allocated, 0, Noise);
        Assert.Equal((99_999, 99_999), (written.Value, wide.Value));
    }
}
