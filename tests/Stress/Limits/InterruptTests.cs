using System.Diagnostics;

namespace Stm.Stress;

/// <summary><see cref="Thread.Interrupt"/> throws from any blocking call of the runtime, a contended lock or a sleep included.</summary>
public sealed class InterruptTests
{
    private readonly TVar<int> _x = new(0);
    private readonly TVar<int> _y = new(0);

    public static TheoryData<Thresholds> AllThresholds => HammerTests.AllThresholds;

    [Theory, MemberData(nameof(Shapes.All), MemberType = typeof(Shapes))]
    public async Task Interrupt_DuringAWait_EndsItAndLeavesTheVariablesUsable(Shape shape)
    {
        await AssertInterruptedWhileWaitingOn(_x, () => shape.Run(tx => _y.Swap(tx, -1) + _x.Positive(tx)));

        await AssertUsableAndUnwritten();
    }

    [Fact]
    public async Task Interrupt_OfAWriterWaitingForAPriorityHolder_CommitsNothing()
    {
        var gate = new Gate();
        var holder = Door.Run.Start(Shape.Prioritized.Around(tx =>
        {
            _x.Read(tx);
            gate.Pass();
        }));
        await gate.Reached;

        await AssertInterruptedWhileWaitingOn(_x, () => Atomic.Run(tx => new[] { _y, _x }.WriteAll(tx, -1)));
        gate.Open();

        await holder;
        await AssertUsableAndUnwritten();
    }

    [Theory, MemberData(nameof(Shapes.All), MemberType = typeof(Shapes))]
    public async Task Interrupt_PendingAtACommit_IsKeptForTheNextWait(Shape shape)
    {
        var waiter = Door.Run.Start(_x.Positive);
        _x.UntilWaitedOn();

        await Patience.OnThread(() =>
        {
            shape.Run(tx =>
            {
                _x.Write(tx, 1);
                Thread.CurrentThread.Interrupt();
            });
            Assert.Throws<ThreadInterruptedException>(() => Thread.Sleep(0));
        });

        Assert.Equal(1, await waiter);
    }

    [Fact]
    public async Task Interrupt_PendingAtCommitsThatWakeCrowds_LosesNoWakeUp()
    {
        var flags = Variables.Many(4, 0);
        var waiters = flags.SelectMany(flag => Enumerable.Range(0, 10_000).Select(_ => Atomic.RunAsync(flag, Variables.PositiveOnReturn).AsTask())).ToArray();

        await Task.WhenAll(flags.Select(flag => Patience.OnThread(() =>
        {
            Thread.CurrentThread.Interrupt();
            flag.Set(1);
            Assert.Throws<ThreadInterruptedException>(() => Thread.Sleep(0));
        })));

        Assert.Equal(waiters.Length, (await Task.WhenAll(waiters).Bounded()).Sum());
    }

    [Theory, MemberData(nameof(AllThresholds))]
    public async Task Interrupts_AlwaysPendingUnderContention_LoseNoCommitAndLeaveNothingHeld(Thresholds thresholds)
    {
        thresholds.Apply();
        var context = new SnapContext();
        var snap = new SnapVar<int>(context, 0);
        using var done = new CancellationTokenSource();
        var watchers = Enumerable.Range(0, 4).Select(_ => Atomic.Watch(_x.Read, done.Token).CountAsync().Bounded()).ToArray();
        var clock = Stopwatch.StartNew();
        int Count(Tx tx) => _x.Modify(tx, n => n + 1) + _y.Modify(tx, n => n + 1) + snap.Modify(tx, n => n + 1);

        var commits = await Task.WhenAll(Enumerable.Range(0, 6).Select(_ => Patience.OnThread(() =>
        {
            var count = 0;
            for (var turn = 0; turn < 100 || clock.ElapsedMilliseconds < 300; turn++)
            {
                try
                {
                    Thread.CurrentThread.Interrupt();
                    Atomic.Run(Count);
                    count++;
                    Assert.True(Atomic.Read(tx => _x.Read(tx) == _y.Read(tx)));
                    context.WithSnapshot(() => { });
                }
                catch (ThreadInterruptedException)
                {
                    // Allowed wherever the call has done nothing yet.
                }
            }

            Record.Exception(() => Thread.Sleep(0));
            return count;
        })));
        done.Cancel();

        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => Task.WhenAll(watchers));
        Assert.Equal((commits.Sum(), commits.Sum()), (_x.Value, _y.Value));
        Assert.Equal(commits.Sum(), await Patience.OnThread(() => context.WithSnapshot(snap.ReadSnapshot)));
        await Door.Run.Start(Shape.Prioritized.Around(Count));
        Assert.Null(View.AllOpen);
        Assert.False(_x.HasWaiters);
    }

    private static async Task AssertInterruptedWhileWaitingOn(TVar variable, Action call)
    {
        Thread? thread = null;
        var caller = Patience.OnThread(() =>
        {
            thread = Thread.CurrentThread;
            call();
        });
        variable.UntilWaitedOn();

        thread!.Interrupt();

        await Assert.ThrowsAsync<ThreadInterruptedException>(() => caller);
        Assert.False(variable.HasWaiters);
    }

    private async Task AssertUsableAndUnwritten() =>
        Assert.Equal((0, 0), await Door.Run.Start(Shape.Prioritized.Around(tx => (_x.Swap(tx, 1), _y.Swap(tx, 1)))));
}
