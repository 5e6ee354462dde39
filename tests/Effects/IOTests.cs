using System.Runtime.CompilerServices;

namespace EffectsTests;

public sealed class IOTests
{
    private readonly Journal _journal = new();

    [Fact]
    public async Task Action_Built_DoesNothingUntilRunAndRunsEveryTime()
    {
        var runs = 0;
        var action = IO.Pure(10).Bind(n => IO.Pure(n + ++runs));
        Assert.Equal(0, runs);

        Assert.Equal((11, 12, 13), (await action.Test(), await action.Test(), action.RunBlocking()));
    }

    [Fact]
    public async Task FromTask_EveryShape_WaitsForTheTask()
    {
        async Task Note(string text)
        {
            await Task.Yield();
            _journal.Add(text);
        }

        async ValueTask<int> Give(int n)
        {
            await Task.Yield();
            return n;
        }

        var sum = await (
            from a in IO.FromTask(() => Give(1).AsTask())
            from b in IO.FromTask(() => Give(2))
            from c in IO.FromTask(token => Give(4).AsTask())
            from d in IO.FromTask(token => Give(8))
            from _1 in IO.FromTask(() => Note("a"))
            from _2 in IO.FromTask(() => new ValueTask(Note("b")))
            from _3 in IO.FromTask(token => Note("c"))
            from _4 in IO.FromTask(token => new ValueTask(Note("d")))
            from _5 in IO.FromTask(async () => await Note("e"))
            select a + b + c + d).Test();

        Assert.Equal((15, "a; b; c; d; e"), (sum, _journal.ToString()));
    }

    [Fact]
    public async Task RunAsync_WaitingAction_HoldsNoThread()
    {
        var source = new TaskCompletionSource<int>();

        var running = IO.FromTask(() => source.Task).Map(n => n + 1).RunAsync();

        Assert.False(running.IsCompleted);
        source.SetResult(1);
        Assert.Equal(2, await running.Bounded());
    }

    [Fact]
    public async Task RunAsync_DeepRunsInterleavedOnOneThread_KeepTheirOwnContinuations()
    {
        static Eff<IO, int> Add(int step, Eff<IO, int> start) => Enumerable.Range(0, 100).Aggregate(start, (chain, _) => chain.Map(n => n + step));
        var source = new TaskCompletionSource<int>();
        var waiting = IO.FromTask(() => source.Task);

        // The first run ends at once, and leaves its frames for the thread's next run to take.
        Task<int>[] runs = [Add(1, IO.Pure(0)).RunAsync(), Add(2, waiting).RunAsync(), Add(3, waiting).RunAsync(), Add(4, IO.Pure(0)).RunAsync()];
        source.SetResult(0);

        var results = await Task.WhenAll(runs).Bounded();
        Assert.Equal([100, 200, 300, 400], results);
    }

    [Fact]
    public void Run_Finished_KeepsNoContinuationAlive() => Garbage.AssertCollected(Garbage.Track(() =>
    {
        var captured = new object();
        Enumerable.Range(0, 100).Aggregate(IO.Pure(new object()), (chain, _) => chain.Map(_ => captured)).RunBlocking();
        return captured;
    }));

    [Fact]
    public async Task RunAsync_CancelledWhileWaiting_CleansUpAndThrowsWithTheToken()
    {
        using var source = new CancellationTokenSource();
        var running = IO.FromTask(token => Task.Delay(Timeout.Infinite, token)).Finally(_journal.Say("cleanup")).RunAsync(source.Token);

        source.Cancel();

        var thrown = await Assert.ThrowsAsync<OperationCanceledException>(running.Bounded);
        Assert.Equal((source.Token, "cleanup"), (thrown.CancellationToken, _journal.ToString()));
    }

    [Fact]
    public void RunBlocking_CancelledBeforehand_RunsNothing()
    {
        Assert.Throws<OperationCanceledException>(() => _journal.Say("ran").RunBlocking(new CancellationToken(canceled: true)));

        Assert.Equal("", _journal.ToString());
    }

    [Fact]
    public async Task RunBlocking_OnASingleThreadedContext_DoesNotDeadlock()
    {
        var context = new DeadContext();

        var (result, after) = await Patience.OnThread(() =>
        {
            SynchronizationContext.SetSynchronizationContext(context);
            return (Yielding().RunBlocking(), SynchronizationContext.Current);
        });

        Assert.Equal((1, context), (result, after));
    }

    [Fact]
    public async Task RunBlocking_OnAnExclusiveScheduler_DoesNotDeadlock()
    {
        var scheduler = new ConcurrentExclusiveSchedulerPair().ExclusiveScheduler;

        Assert.Equal(1, await Task.Factory.StartNew(() => Yielding().RunBlocking(), default, default, scheduler).Bounded());
    }

    [Fact]
    public async Task Exception_LeavingNestedBlocks_KeepsItsStackTrace()
    {
        var action = IO.From(Thrower).Catch((BException _) => IO.Pure(0)).Catch((AException e) => IO.Throw<int>(e)).Finally(_journal.Say("end"));

        var thrown = await Assert.ThrowsAsync<AException>(action.Test);

        Assert.Contains(nameof(Thrower), thrown.StackTrace, StringComparison.Ordinal);
    }

    [Fact]
    public async Task Bind_FunctionReturnsNull_SaysSo()
    {
        var inIO = IO.Pure(1).Bind<int>(_ => null!);
        var inState = StateT<int, IO>.Get.Bind<int>(_ => null!).EvalState(0);
        var inBracket = IO.Pure(1).Bracket(_ => _journal.Say("release"), Eff<IO, int> (_) => null!);
        var inQuery = IO.Pure(1).SelectMany<int, int>(_ => null!, (_, n) => n);

        foreach (var action in new[] { inIO, inState, inBracket, inQuery })
        {
            var thrown = await Assert.ThrowsAsync<InvalidOperationException>(action.Test);
            Assert.Contains("returned null", thrown.Message, StringComparison.Ordinal);
        }

        Assert.Equal("release", _journal.ToString());
    }

    [Fact]
    public async Task Run_ActionOfAForeignClass_SaysSo()
    {
        var thrown = await Assert.ThrowsAsync<InvalidOperationException>(new Foreign().Test);

        Assert.Contains("a monad of your own", thrown.Message, StringComparison.Ordinal);
    }

    [Fact]
    public async Task Chain_OfMixedLinks_RunsEachOnceInOrder()
    {
        for (var seed = 0; seed < 40; seed++)
        {
            var (random, chain, expected) = (new Random(seed), IO.From(() => ""), "");
            foreach (var letter in Enumerable.Range('A', 58).Select(code => (char)code))
            {
                expected += letter;
                chain = random.Next(8) switch
                {
                    0 => chain.Map(text => text + letter),
                    1 => chain.Bind(text => IO.From(() => text + letter)),
                    2 => chain.Bind(text => Yielding().Map(_ => text + letter)),
                    3 => chain.Bind(text => IO.Pure((text, letter))).Bind(pair => IO.Pure(pair.text + pair.letter)),
                    4 => from text in chain from next in IO.Pure(letter) select text + next,
                    _ => chain.Bind(text => IO.Pure(text + letter)),
                };
            }

            Assert.Equal(expected, await chain.Test());
        }
    }

    [Fact]
    public async Task Chain_OfEveryLength_RunsEachLinkOnceInOrder()
    {
        var (chain, expected) = (IO.From(() => ""), "");
        foreach (var length in Enumerable.Range(1, 200))
        {
            (chain, expected) = (chain.Bind(text => IO.Pure($"{text} {length}")), $"{expected} {length}");

            Assert.Equal(expected, await chain.Test());
        }
    }

    [Fact]
    public void Combinators_BadArgument_ThrowWhenBuilt()
    {
        var action = IO.Pure(1);

        Assert.Throws<ArgumentNullException>("next", () => action.Bind<int>(null!));
        Assert.Throws<ArgumentNullException>("selector", () => action.Map<int>(null!));
        Assert.Throws<ArgumentNullException>("handler", () => action.Catch<IO, int, AException>(null!));
        Assert.Throws<ArgumentNullException>("finalizer", () => action.Finally((Eff<IO, Unit>)null!));
        Assert.Throws<ArgumentNullException>("release", () => action.Bracket((Func<int, Eff<IO, Unit>>)null!, IO.Pure));
        Assert.Throws<ArgumentException>("handlers", () => action.Catches([null!]));
        Assert.Throws<ArgumentOutOfRangeException>("maxConcurrency", () => Enumerable.Range(0, 1).MapConcurrently(0, IO.Pure));
        Assert.Throws<ArgumentOutOfRangeException>("limit", () => action.Timeout(TimeSpan.FromSeconds(-5)));
        Assert.Throws<ArgumentOutOfRangeException>("limit", () => ListT<IO>.Pure(1).RunList(-1));
    }

    private static Eff<IO, int> Yielding() => IO.FromTask(async () =>
    {
        await Task.Yield();
        return 1;
    });

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static int Thrower() => throw new AException();

    private sealed class Foreign : Eff<IO, int>;

    private sealed class DeadContext : SynchronizationContext
    {
        public override void Post(SendOrPostCallback d, object? state)
        {
        }
    }
}
