namespace Stm.Coyote.Tests;

public sealed class AbandonedLockTests
{
    private static readonly ExplorationOptions s_few = new() { Schedules = 20, Strategy = ExplorationStrategy.Random };

    [Fact]
    public void Run_ScheduleEndsWithAThreadAtALock_TheNextCanTakeIt()
    {
        var (gate, taken) = (new object(), 0);

        Explorer.Run(
            () =>
            {
                lock (gate)
                {
                    taken++;
                }

                return LeaveAThreadAt(gate);
            },
            s_few);

        Assert.Equal(s_few.Schedules, taken);
    }

    [Fact]
    public void Run_AfterADeadlockOnALock_CanTakeIt()
    {
        var gate = new object();
        Assert.Throws<ScheduleFailedException>(() => Explorer.Run(() => Together.Run(HoldForEver, HoldForEver), s_few));

        var report = Explorer.Run(() => Together.Run(() => Pass(gate), () => Pass(gate)), s_few);

        Assert.Equal(s_few.Schedules, report.Schedules);

        void HoldForEver()
        {
            lock (gate)
            {
                Microsoft.Coyote.Runtime.Operation.PauseUntil(() => false);
            }
        }
    }

    private static async Task LeaveAThreadAt(object gate)
    {
        var started = new TaskCompletionSource();
        _ = Task.Run(() =>
        {
            started.SetResult();
            while (true)
            {
                Pass(gate);
            }
        });
        await started.Task;
    }

    private static void Pass(object gate)
    {
        Monitor.Enter(gate);
        Monitor.Exit(gate);
    }
}
