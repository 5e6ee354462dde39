using static Stm.Collections.Tests.Rivals;

namespace Stm.Collections.Tests;

/// <summary>A call that does not retry ends, whatever else runs.</summary>
[Collection(nameof(Alone))]
public sealed class ProgressTests
{
    private const int AFewAttempts = 50, Endless = 2000;

    [Theory]
    [InlineData("Drain")]
    [InlineData("Dequeue")]
    public async Task TakingALargeBacklog_BesideSteadyProducers_Ends(string method)
    {
        const int Backlog = 300_000;
        var (queue, attempts) = (Queues.Of(null, Enumerable.Range(0, Backlog)), 0);
        using var stop = new ManualResetEventSlim();
        Task[] producers = [.. Enumerable.Range(0, 4).Select(_ => Patience.OnThread(Produce))];
        try
        {
            var taken = await Patience.OnThread(() => Atomic.Run(tx =>
            {
                attempts++;
                return method == "Drain" ? queue.Drain(tx).Length : TakeEach(tx);
            }));

            Assert.InRange(taken, Backlog, int.MaxValue);
            Assert.InRange(attempts, 1, Atomic.ConflictsBeforePriority + 1);
        }
        finally
        {
            stop.Set();
        }

        await Task.WhenAll(producers);

        // The pause only keeps the queue from filling the memory. Nothing depends on its length.
        void Produce()
        {
            while (!stop.Wait(millisecondsTimeout: 1))
            {
                Atomic.Run(1, queue.Enqueue);
            }
        }

        int TakeEach(Tx tx)
        {
            var count = 0;
            while (queue.TryDequeue(tx, out _))
            {
                count++;
            }

            return count;
        }
    }

    [Theory]
    [InlineData("Run")]
    [InlineData("RunAsync")]
    [InlineData("TryRun")]
    public async Task StarvingCall_BesideASlowOneWithPriorityOnOtherVariables_Ends(string method)
    {
        var (variable, release) = (new TVar<int>(0), HoldPriority(new(0)));
        try
        {
            await (method switch
            {
                "Run" => Patience.OnThread(() => Atomic.Run(Starving(variable))),
                "TryRun" => Patience.OnThread(() => Now.Do(Starving(variable))),
                _ => Atomic.RunAsync(Starving(variable)).Bounded(),
            });

            Assert.Equal(Atomic.ConflictsBeforePriority + 1, variable.Value);
        }
        finally
        {
            release();
        }
    }

    [Fact]
    public async Task RunAsync_WhoseVariableChangesDuringEveryAttempt_SoonReturnsItsTask()
    {
        var churn = new Churn();

        var call = churn.Count(() => Atomic.RunAsync(tx => tx.Check(churn.Read(tx) < 0)).Bounded());

        Now.Do(tx => churn.Variable.Write(tx, -1));
        await call;
        Assert.InRange(churn.Attempts, 1, AFewAttempts);
    }

    [Fact]
    public async Task Watch_WhoseVariableChangesDuringEveryRunButNotItsResult_SoonReturnsItsTask()
    {
        var churn = new Churn();
        await using var watch = Atomic.Watch(tx => churn.Read(tx) < 0).GetAsyncEnumerator();
        Assert.True(await watch.MoveNextAsync().Bounded());
        Bump(churn.Variable);

        var next = churn.Count(() => watch.MoveNextAsync().Bounded());

        Now.Do(tx => churn.Variable.Write(tx, -1));
        Assert.True(await next && watch.Current);
        Assert.InRange(churn.Attempts, 0, AFewAttempts);
    }

    [Fact]
    public void TryRun_WhoseFirstAttemptIsDiscarded_GivesItsOutArgumentOnlyTheLastResult()
    {
        var (stored, number, attempts) = (new TVar<int>(0), 10, 0);

        Assert.True(Atomic.TryRun(
            tx =>
            {
                stored.Swap(tx, number + 1);
                if (attempts++ == 0)
                {
                    Bump(stored);
                }

                return number + 1;
            },
            out number));

        Assert.Equal((11, 11), (number, stored.Value));
    }

    [Fact]
    public void TryRun_ThatWouldWait_GivesItsOutArgumentNothing()
    {
        Assert.False(Atomic.TryRun(
            tx =>
            {
                tx.RetryOnReturn();
                return "discarded";
            },
            out var result));

        Assert.Null(result);
    }

    /// <summary>A variable that changes right after each read that is made on the caller's thread before the call has returned.</summary>
    private sealed class Churn
    {
        private Thread? _caller;

        public TVar<int> Variable { get; } = new(0);

        public int Attempts { get; private set; }

        public TTask Count<TTask>(Func<TTask> call)
        {
            _caller = Thread.CurrentThread;
            var task = call();
            _caller = null;
            return task;
        }

        public int Read(Tx tx)
        {
            var seen = Variable.Read(tx);
            if (Thread.CurrentThread == _caller && ++Attempts < Endless)
            {
                Bump(Variable);
            }

            return seen;
        }
    }
}
