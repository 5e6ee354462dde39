namespace Stm.Collections.Tests;

/// <summary>What a commit costs does not grow with the number of waiters that cannot use it.</summary>
[Collection(nameof(Alone))]
public sealed class CostTests
{
    private const int MostAttemptsATurn = 4;

    public static TheoryData<Wanted> Kinds => Supply.Kinds;

    [Theory]
    [MemberData(nameof(Kinds))]
    public async Task Crowd_ServedOneAtATime_TakesAFewAttemptsATurn(Wanted wanted)
    {
        const int Crowd = 200;
        var (supply, attempts) = (Supply.Of(wanted), 0);
        var waiting = Enumerable.Range(0, Crowd).Select(_ => Now.Parked(tx =>
        {
            Interlocked.Increment(ref attempts);
            supply.Take(tx);
        })).ToList();

        while (waiting.Count > 0)
        {
            Now.Do(supply.Give);
            var served = await Task.WhenAny(waiting);
            await served;
            waiting.Remove(served);

            // Whoever was woken in vain gets its attempt before the next turn can hide it.
            Patience.Until(() => ThreadPool.PendingWorkItemCount == 0);
        }

        Assert.InRange(attempts, 2 * Crowd, MostAttemptsATurn * Crowd);
    }

    [Fact]
    public async Task BlockedThreads_ServedOneAtATime_TakeAFewAttemptsATurn()
    {
        const int Crowd = 40;
        var (queue, attempts) = (new TQueue<int>(), 0);
        using var waits = new Listening("stm.waits");
        var take = waits.To(tx =>
        {
            Interlocked.Increment(ref attempts);
            return queue.Dequeue(tx);
        });
        var waiting = Enumerable.Range(0, Crowd).Select(_ => Patience.OnThread(() => Atomic.Run(take))).ToList();
        waits.Until(Crowd);

        while (waiting.Count > 0)
        {
            Now.Do(tx => queue.Enqueue(tx, 7));
            var served = await Task.WhenAny(waiting);
            Assert.Equal(7, await served);
            waiting.Remove(served);
        }

        Assert.InRange(attempts, 2 * Crowd, MostAttemptsATurn * Crowd);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Crowd_ThatOneCommitSatisfies_AllGoOnInAFewAttemptsEach(bool eachTakesOne)
    {
        const int Crowd = 5000;
        var (stock, attempts) = (new TVar<int>(0), 0);
        var waiters = Enumerable.Range(0, Crowd).Select(_ => Now.Parked(tx =>
        {
            Interlocked.Increment(ref attempts);
            if (stock.Read(tx) == 0)
            {
                tx.RetryOnReturn();
            }
            else if (eachTakesOne)
            {
                stock.Modify(tx, left => left - 1);
            }
        })).ToArray();

        Now.Do(tx => stock.Write(tx, Crowd));

        await Task.WhenAll(waiters);
        Assert.Equal(eachTakesOne ? 0 : Crowd, stock.Value);
        Assert.InRange(attempts, 2 * Crowd, MostAttemptsATurn * Crowd);
    }
}
