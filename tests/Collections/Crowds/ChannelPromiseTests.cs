using System.Runtime.CompilerServices;
using Stm.Exceptions;

namespace Stm.Collections.Tests;

/// <summary>Code that was written for a channel knows nothing of fibers or of waits that cannot end.</summary>
[Collection(nameof(Alone))]
public sealed class ChannelPromiseTests
{
    [Fact]
    public async Task CallsThatNeverWait_WithAKillPending_DoTheirWorkAndLeaveTheKill()
    {
        TQueue<int> queue = new(1), other = new();
        var (reader, writer) = (queue.Reader, queue.Writer);

        await PendingKill.AssertOutlives(() =>
        {
            Assert.Equal((false, false), (reader.TryPeek(out _), reader.TryRead(out _)));
            Assert.Equal((true, false, 1), (writer.TryWrite(1), writer.TryWrite(2), reader.Count));
            Assert.Equal((true, 1), (reader.TryPeek(out var peeked), peeked));
            Assert.Equal((true, false), (writer.TryComplete(), writer.TryComplete()));
            Assert.Equal((true, 1), (reader.TryRead(out var read), read));
            other.Writer.Complete();
        });

        await Task.WhenAll(reader.Completion, other.Reader.Completion).Bounded();
    }

    [Fact]
    public async Task TryComplete_InTheFinallyBlockOfACancelledProducer_ReachesTheConsumer()
    {
        var (queue, gate) = (new TQueue<int>(8), new Gate());
        var consumer = queue.Reader.ReadAllAsync().ToArrayAsync().Bounded();
        using var source = new CancellationTokenSource();
        var producer = Fiber.RunAsync(
            async () =>
            {
                try
                {
                    queue.Writer.TryWrite(1);
                    await gate.PassAsync();
                }
                finally
                {
                    queue.Writer.TryComplete();
                }
            },
            source.Token);

        await gate.Reached;
        await source.CancelAsync();
        gate.Open();

        Assert.Equal(new[] { 1 }, await consumer);
        await Task.WhenAny(producer).Bounded();
    }

    [Theory]
    [InlineData("ReadAsync")]
    [InlineData("WaitToReadAsync")]
    [InlineData("ReadAllAsync")]
    [InlineData("WriteAsync")]
    [InlineData("WaitToWriteAsync")]
    public void Wait_AbandonedWithItsQueue_IsCollectedWithoutBeingResumed(string method)
    {
        var wasResumed = new StrongBox<bool>();

        var waiter = Abandon(method, wasResumed);

        Garbage.CollectUntil(() => !waiter.IsAlive);
        Assert.False(wasResumed.Value);
    }

    [Fact]
    public async Task ErrorOfACompletedQueue_SeenByManyCalls_CollectsNoneOfTheirAnnotations()
    {
        var queue = new TQueue<int>();
        queue.Writer.Complete(new AException());

        for (var request = 0; request < 3; request++)
        {
            var failure = await Assert.ThrowsAsync<AException>(() => Handling.AnnotateAsync($"request {request}", () => queue.Reader.WaitToReadAsync().AsTask()));

            Assert.Single(failure.GetAnnotations());
        }
    }

    /// <summary>The reference outlasts finalizers, so it is alive for as long as one could still resume the waiter.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static WeakReference Abandon(string method, StrongBox<bool> wasResumed) => new(WaitAsync(method, wasResumed), trackResurrection: true);

    private static async Task WaitAsync(string method, StrongBox<bool> wasResumed)
    {
        TQueue<int> empty = Queues.Of(1), full = Queues.Of(1, 1);
        await Task.WhenAny(method switch
        {
            "ReadAsync" => empty.Reader.ReadAsync().AsTask(),
            "WaitToReadAsync" => empty.Reader.WaitToReadAsync().AsTask(),
            "ReadAllAsync" => empty.Reader.ReadAllAsync().ToArrayAsync().AsTask(),
            "WriteAsync" => full.Writer.WriteAsync(2).AsTask(),
            _ => full.Writer.WaitToWriteAsync().AsTask(),
        });
        wasResumed.Value = true;
    }
}
