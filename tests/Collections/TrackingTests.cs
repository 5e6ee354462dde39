using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Text.Json;
using Stm.Exceptions;

namespace Stm.Collections.Tests;

[Collection(nameof(Alone))]
public sealed class TrackingTests : IDisposable
{
    private readonly TVar<bool> _isOpen = new(false) { Name = "door" };

    public TrackingTests() => Tracking.IsEnabled = true;

    public void Dispose() => Tracking.IsEnabled = false;

    [Fact]
    public async Task Dump_OfWaitingTransactions_HasNamesVariablesAndTimesUntilTheyEnd()
    {
        var (unnamed, started) = (new TVar<List<int>>([]), Stopwatch.GetTimestamp());
        var first = Now.Parked(tx => Enter(tx, "first"));
        var second = Patience.OnThread(() => Atomic.Run(tx =>
        {
            unnamed.Read(tx);
            Enter(tx, "second");
        }));
        Patience.Until(() => Tracking.Dump().Transactions.Count == 2);

        var dump = Tracking.Dump();

        Assert.Equal(["first", "second"], dump.Transactions.Select(wait => wait.Name));
        Assert.Equal(["door", "TVar<List<Int32>>"], dump.Transactions[1].Variables.Order(StringComparer.OrdinalIgnoreCase));
        Assert.InRange(dump.Transactions[0].Waited, dump.Transactions[1].Waited + TimeSpan.FromTicks(1), Stopwatch.GetElapsedTime(started));
        Assert.Matches(@"Waiting transactions: 2\s+first: \d+\.\d s on door\r?\n", dump.ToString());
        Assert.Contains("""Variables":["door"]""", JsonSerializer.Serialize(dump));
        Open();
        await Task.WhenAll(first, second);
        Assert.Empty(Tracking.Dump().Transactions);
    }

    [Fact]
    public async Task Dump_OfAFiberThatWillNotDie_ShowsItsParentMaskKillAndWait()
    {
        var forked = new TaskCompletionSource<Fiber>(TaskCreationOptions.RunContinuationsAsynchronously);
        var parent = Fiber.Fork(() =>
        {
            var child = Fiber.Fork(() => Masking.UninterruptibleMaskAsync(_ => Atomic.RunAsync(tx => Enter(tx, "enter"))));
            child.Name = "stuck";
            forked.SetResult(child);
            return Fiber.DelayAsync(Timeout.InfiniteTimeSpan);
        });
        var child = await forked.Task.Bounded();
        Patience.Until(() => child.Status == FiberStatus.Waiting);
        var kill = child.CancelAsync().Bounded();

        var dump = Tracking.Dump();

        var (outer, inner) = (dump.Fibers[0].Id, dump.Fibers[1].Id);
        Assert.Equal($"#{inner} stuck: Waiting, MaskedUninterruptible, started by #{outer}, pending ThreadKilledException", dump.Fibers[1].ToString());
        Assert.Equal(inner, Assert.Single(dump.Transactions).FiberId);
        Open();
        await Task.WhenAll(kill, parent.CancelAsync().Bounded());
        Patience.Until(() => Tracking.Dump().Fibers.Count == 0);
    }

    [Fact]
    public async Task Dump_OfAFiberInAChannelCall_ShowsThatItCanBeKilled()
    {
        var jobs = new TQueue<int> { Name = "jobs" };
        var worker = Fiber.Fork(async () => await jobs.Reader.ReadAsync());
        Patience.Until(() => Tracking.Dump().Transactions.Count == 1);

        var dump = Tracking.Dump();

        Assert.EndsWith(": Waiting, Unmasked", Assert.Single(dump.Fibers).ToString());
        Assert.Equal(["jobs"], dump.Transactions[0].Variables);
        await worker.CancelAsync().Bounded();
        Patience.Until(() => Tracking.Dump() is { Fibers: [], Transactions: [] });
    }

    [Fact]
    public async Task Dump_OfOddNamesAndManyVariables_KeepsEachWaitToOneShortLine()
    {
        var variables = Enumerable.Range(0, 1000).Select(i => new TVar<int>(0) { Name = i < 500 ? "seat\n" : $"v{i}" }).ToArray();
        using var cancellation = new CancellationTokenSource();
        var wait = Atomic.RunAsync(tx => Enter(tx, $"two\nlines{tx.ReadAll(variables).Length}"), cancellation.Token).Bounded();

        var transaction = Assert.Single(Tracking.Dump().Transactions);

        Assert.Equal(1001, transaction.Variables.Count);
        Assert.Matches(@"^two\\u000Alines1000: [^\n]*seat\\u000A \(x500\)[^\n]{0,200} and 490 more$", transaction.ToString());
        await cancellation.CancelAsync();
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => wait);
        Assert.Empty(Tracking.Dump().Transactions);
    }

    [Fact]
    public async Task Dump_WhileOff_ListsNothingAndSaysWhy()
    {
        Tracking.IsEnabled = false;
        var wait = Now.Parked(tx => Enter(tx, "unseen"));

        Assert.Empty(Tracking.Dump().Transactions);
        Assert.StartsWith("Tracking is off", Tracking.Dump().ToString());
        Open();
        await wait;
    }

    [Fact]
    public async Task Wait_ThatNothingCanEnd_IsStillFoundWhileTrackedAndDumped()
    {
        var outcome = new TaskCompletionSource();
        Abandon(outcome);
        Patience.Until(() => Tracking.Dump().Transactions.Count == 1 || outcome.Task.IsCompleted);
        var dump = Tracking.Dump();

        Garbage.CollectUntil(() => outcome.Task.IsCompleted);

        await outcome.Task;
        GC.KeepAlive(dump);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void Abandon(TaskCompletionSource outcome) => Fiber.Fork(async () =>
    {
        var never = new TVar<bool>(false);
        await Assert.ThrowsAsync<BlockedIndefinitelyOnStmException>(() => Atomic.RunAsync(tx => tx.Check(never.Read(tx))).AsTask());
        outcome.SetResult();
    });

    private void Open() => Now.Do(tx => _isOpen.Write(tx, true));

    private void Enter(Tx tx, string name)
    {
        tx.SetName(name);
        tx.Check(_isOpen.Read(tx));
    }
}
