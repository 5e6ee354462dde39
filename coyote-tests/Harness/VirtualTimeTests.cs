using Stm.Exceptions;

namespace Stm.Coyote.Tests;

public sealed class VirtualTimeTests
{
    private static readonly ExplorationOptions s_few = new() { Schedules = 20 };
    private static readonly TimeSpan s_day = TimeSpan.FromDays(1), s_never = Timeout.InfiniteTimeSpan;

    [Fact]
    public void Delay_OfADay_MovesTheClockByADay() => Explorer.Run(
        async schedule =>
        {
            var (start, stamp) = (schedule.Time.GetUtcNow(), schedule.Time.GetTimestamp());

            await Fiber.DelayAsync(s_day, schedule.Time);

            Assert.Equal((s_day, s_day), (schedule.Time.GetUtcNow() - start, schedule.Time.GetElapsedTime(stamp)));
        },
        s_few);

    [Fact]
    public void Timers_PendingTogether_FireInOrderOfDueTime() => Explorer.Run(
        async schedule =>
        {
            var fired = "";
            var done = new TaskCompletionSource();
            using var late = schedule.Time.CreateTimer(_ => Fire("late"), null, s_never, s_never);
            using var early = schedule.Time.CreateTimer(_ => Fire("early "), null, s_day, s_never);
            late.Change(2 * s_day, s_never);

            await done.Task;

            Assert.Equal("early late", fired);

            void Fire(string name)
            {
                if ((fired += name).Length == "early late".Length)
                {
                    done.SetResult();
                }
            }
        },
        s_few);

    [Fact]
    public void Timer_Periodic_FiresEachPeriodUntilDisposed() => Explorer.Run(
        async schedule =>
        {
            var (ticks, stamp) = (0, schedule.Time.GetTimestamp());
            var third = new TaskCompletionSource<TimeSpan>();
            ITimer? timer = null;
            timer = schedule.Time.CreateTimer(
                _ =>
                {
                    if (++ticks == 3)
                    {
                        timer!.Dispose();
                        third.SetResult(schedule.Time.GetElapsedTime(stamp));
                    }
                },
                null,
                s_never,
                s_never);
            timer.Change(s_day, 2 * s_day);

            Assert.Equal(5 * s_day, await third.Task);
            await Fiber.DelayAsync(10 * s_day, schedule.Time);

            Assert.Equal(3, ticks);
            Assert.False(timer.Change(s_day, s_never));
        },
        s_few);

    [Fact]
    public void Timeout_RacingWork_BothWinsAndLoses()
    {
        HashSet<string> outcomes = [];

        Explorer.Run(
            async schedule =>
            {
                var ready = new TVar<bool>(false);
                var writer = Task.Run(() => Atomic.Run(tx => ready.Write(tx, true)));
                try
                {
                    await Fiber.TimeoutAsync(s_day, () => Atomic.RunAsync(tx => tx.Check(ready.Read(tx))), schedule.Time);
                    outcomes.Add("finished");
                }
                catch (TimeoutException)
                {
                    outcomes.Add("timed out");
                }

                await writer;
            },
            new() { Schedules = 60 });

        Assert.Equal(["finished", "timed out"], outcomes.Order());
    }

    [Fact]
    public void Timer_CallbackThrows_FailsTheSchedule()
    {
        var failure = Assert.Throws<ScheduleFailedException>(() => Explorer.Run(async schedule =>
        {
            using var timer = schedule.Time.CreateTimer(_ => throw new AException(), null, s_day, s_never);
            await Fiber.DelayAsync(2 * s_day, schedule.Time);
        }));

        Assert.Contains(nameof(AException), failure.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void Timer_NegativeDueTime_IsRefused() => Explorer.Run(
        schedule =>
        {
            Assert.Throws<ArgumentOutOfRangeException>("dueTime", () => schedule.Time.CreateTimer(_ => { }, null, -s_day, s_never));
            return Task.CompletedTask;
        },
        new() { Schedules = 1 });
}
