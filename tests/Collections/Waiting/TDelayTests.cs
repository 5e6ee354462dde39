using Microsoft.Extensions.Time.Testing;
using Stm.Exceptions;

namespace Stm.Collections.Tests;

public class TDelayTests
{
    private readonly FakeTimeProvider _time = new();

    [Fact]
    [Trait("Row", "stm.registerdelay.flips-once")]
    public async Task Delay_OfEachLength_ElapsesWhenItShould()
    {
        using TDelay lengthy = new(TimeSpan.FromSeconds(60)), brief = new(TimeSpan.FromMilliseconds(20), _time);
        using TDelay zero = new(TimeSpan.Zero), negative = new(TimeSpan.FromMicroseconds(-1));
        var waiter = Now.Parked(brief.Wait);

        _time.Advance(TimeSpan.FromMilliseconds(19));
        Assert.False(Now.Get(brief.HasElapsed));
        _time.Advance(TimeSpan.FromMilliseconds(1));
        await waiter;

        Assert.Equal((false, true, true, true), Now.Get(tx => (lengthy.HasElapsed(tx), brief.HasElapsed(tx), zero.HasElapsed(tx), negative.HasElapsed(tx))));
    }

    [Fact]
    public async Task Delay_OnTheSystemClock_IsTheTimeoutOfAChoice()
    {
        var queue = new TQueue<int>();
        using var timeout = new TDelay(TimeSpan.FromMilliseconds(1));

        var item = await Atomic.RunAsync(tx => tx.OrElse(queue.Dequeue, tx =>
        {
            timeout.Wait(tx);
            return -1;
        })).Bounded();

        Assert.Equal(-1, item);
    }

    [Fact]
    public void Delay_InfiniteOrDisposed_NeverElapses()
    {
        using var infinite = new TDelay(Timeout.InfiniteTimeSpan, _time);
        var disposed = new TDelay(TimeSpan.FromSeconds(1), _time);

        disposed.Dispose();
        _time.Advance(TimeSpan.FromDays(365));

        Assert.False(Now.Get(tx => infinite.HasElapsed(tx) || disposed.HasElapsed(tx)));
    }

    [Fact]
    public void Delay_MadeInsideATransaction_IsRefused() => Assert.Contains(
        "Make it before",
        Assert.Throws<InvalidOperationException>(() => Now.Do(tx => new TDelay(TimeSpan.FromSeconds(1), _time).Wait(tx))).Message);

    [Fact]
    public async Task Delay_WhoseFiberHasAKillPending_ElapsesAndLeavesTheKill()
    {
        var gate = new Gate();
        TDelay? delay = null;
        var maker = Fiber.Fork(async () =>
        {
            delay = new TDelay(TimeSpan.FromSeconds(1), _time);
            await gate.PassAsync();
            Fiber.Checkpoint();
        });
        await gate.Reached;
        var kill = maker.KillAsync();

        _time.Advance(TimeSpan.FromSeconds(1));

        Assert.True(Now.Get(delay!.HasElapsed));
        Assert.False(kill.IsCompleted);
        gate.Open();
        await Assert.ThrowsAsync<ThreadKilledException>(() => maker.JoinAsync().Bounded());
    }

    [Fact]
    public async Task Delay_WhoseTimerFiresInsideATransactionThatFails_StillElapses()
    {
        using var delay = new TDelay(TimeSpan.FromSeconds(1), _time);
        var waiter = Now.Parked(delay.Wait);

        Assert.Throws<AException>(() => Now.Do(_ =>
        {
            _time.Advance(TimeSpan.FromSeconds(1));
            throw new AException();
        }));

        await waiter;
    }
}
