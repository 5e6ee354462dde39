using System.Runtime.CompilerServices;
using System.Threading.Channels;
using Microsoft.Extensions.Time.Testing;
using Stm.Exceptions;
using static Stm.Coyote.Tests.FiberScenario;
using static Stm.Coyote.Tests.Scenarios;

namespace Stm.Coyote.Tests;

/// <summary>Parts of .NET that Coyote alone does not control.</summary>
public sealed class OrdinaryCodeTests
{
    private static readonly TimeSpan s_day = TimeSpan.FromDays(1);

    private static readonly Dictionary<string, Func<Task<int>, CancellationToken, Task>> s_cancellableWaits = new()
    {
        ["Delay"] = (_, token) => Task.Delay(Timeout.Infinite, token),
        ["Delay on a still clock"] = (_, token) => Task.Delay(s_day, new FakeTimeProvider(), token),
        ["WaitAsync"] = (never, token) => ((Task)never).WaitAsync(token),
        ["WaitAsync with a result"] = (never, token) => never.WaitAsync(token),
        ["SemaphoreSlim.WaitAsync"] = (_, token) => new SemaphoreSlim(0).WaitAsync(token),
        ["SemaphoreSlim.Wait"] = (_, token) => Task.Run(() => new SemaphoreSlim(0).Wait(s_day, token), CancellationToken.None),
        ["AsTask"] = (_, token) => Channel.CreateUnbounded<int>().Reader.ReadAsync(token).AsTask(),
        ["linked source"] = async (never, token) =>
        {
            using var linked = CancellationTokenSource.CreateLinkedTokenSource(token);
            await never.WaitAsync(linked.Token);
        },
    };

    private static readonly Dictionary<string, Func<Task<int>, Task>> s_timeouts = new()
    {
        ["WaitAsync"] = work => work.WaitAsync(s_day),
        ["WhenAny"] = async work => await (await Task.WhenAny(work, Task.Delay(s_day)) == work ? work : throw new TimeoutException()),
        ["Fiber.TimeoutAsync"] = work => Fiber.TimeoutAsync(s_day, () => Fiber.WithTokenAsync(token => work.WaitAsync(token))),
        ["source with a delay"] = async work =>
        {
            using var source = new CancellationTokenSource(s_day);
            await work.WaitAsync(source.Token);
        },
        ["CancelAfter"] = async work =>
        {
            using var source = new CancellationTokenSource();
            source.CancelAfter(s_day);
            await work.WaitAsync(source.Token);
        },
    };

    private enum Light
    {
        Red,
        Green,
    }

    public static TheoryData<string> CancellableWaits => [.. s_cancellableWaits.Keys];

    public static TheoryData<string> Timeouts => [.. s_timeouts.Keys];

    [Theory]
    [InlineData(true, "2")]
    [InlineData(false, "1", "2")]
    public void Lock_AroundTwoTransactions_KeepsOthersOutOnlyIfShared(bool isShared, params string[] counts) => AssertEndings(counts, async () =>
    {
        var (gate, count) = (new Lock(), new TVar<int>(0));
        await Task.WhenAll(Task.Run(() => Increment(gate)), Task.Run(() => Increment(isShared ? gate : new())));
        return $"{count.Value}";

        void Increment(Lock held)
        {
            lock (held)
            {
                Assert.True(held.IsHeldByCurrentThread);
                Atomic.Run(Atomic.Run(count.Read), (tx, seen) => count.Write(tx, seen + 1));
            }

            Assert.False(held.IsHeldByCurrentThread);
        }
    });

    [Fact]
    public void TryEnter_RacingTheHolder_BothFailsAndSucceeds() => AssertEndings(["False", "True"], async () =>
    {
        var gate = new Lock();
        var holder = Task.Run(() =>
        {
            gate.Enter();
            Atomic.Run(_ => { });
            gate.Exit();
        });
        var isTaken = gate.TryEnter();
        if (isTaken)
        {
            gate.Exit();
        }

        await holder;
        return $"{isTaken}";
    });

    [Fact]
    public void Combinators_OverSpans_GiveEachResult() => AssertEndings(["1 2 3, first 1", "1 2 3, first 2", "1 2 3, first 3"], async () =>
    {
        var (a, b, c) = (Work(1), Work(2), Work(3));
        var first = await await Task.WhenAny(a, b, c);
        await Task.WhenAny(a, b, Task.Delay(Timeout.Infinite));
        Task.WaitAll(a, b);
        return $"{string.Join(' ', await Task.WhenAll(a, b, c))}, first {first}";
    });

    [Fact]
    public void Combinators_OverAChannelsCompletion_End() => AssertEndings(["ended"], async () =>
    {
        var channel = Channel.CreateUnbounded<int>();
        var closer = Task.Run(() => channel.Writer.Complete());
        await Task.WhenAll(channel.Reader.Completion, Task.WhenAny(channel.Reader.Completion, Task.Delay(Timeout.Infinite)), closer);
        return "ended";
    });

    [Theory]
    [MemberData(nameof(CancellableWaits))]
    public void Wait_WhoseTokenIsCancelled_EndsAsCancelled(string wait) => AssertEndings(["True"], async () =>
    {
        using var source = new CancellationTokenSource();
        var canceller = Task.Run(source.CancelAsync);
        var waiting = s_cancellableWaits[wait](new TaskCompletionSource<int>().Task, source.Token);
        var ending = await EndingOf(() => waiting);
        await canceller;
        return $"{ending.EndsWith("Canceled", StringComparison.Ordinal)}";
    });

    [Theory]
    [MemberData(nameof(Timeouts))]
    public void Timeout_OnTheSystemClock_BothWinsAndLoses(string timeout) => AssertEndings(["False", "True"], async () =>
    {
        var work = Work(1);
        var ending = await EndingOf(() => s_timeouts[timeout](work));
        await work;
        return $"{ending == "returned"}";
    });

    [Fact]
    public void Registration_DisposedWhileItsCallbackRuns_WaitsForIt() => AssertEndings(["0", "2"], async () =>
    {
        using var source = new CancellationTokenSource();
        var progress = new TVar<int>(0);
        Task canceller;
        using (source.Token.Register(() => Array.ForEach([1, 2], stage => Atomic.Run(tx => progress.Write(tx, stage)))))
        {
            canceller = Task.Run(source.Cancel);
        }

        var seen = progress.Value;
        await canceller;
        return $"{seen}";
    });

    [Fact]
    public void ConfigureAwait_InEveryForm_Runs() => AssertEndings(["1 2 disposed"], AwaitInEveryForm);

    [Fact]
    public async Task ConfigureAwait_OutsideAnExploration_StillRuns() => Assert.Equal("1 2 disposed", await AwaitInEveryForm());

    [Fact]
    public async Task ConfigureAwait_OutsideAnExploration_KeepsItsOptions()
    {
#pragma warning disable xUnit1030 // Nothing awaits these.
        Assert.False(Task.CompletedTask.ConfigureAwait(ConfigureAwaitOptions.ForceYielding).GetAwaiter().IsCompleted);
        Assert.True(Task.CompletedTask.ConfigureAwait(ConfigureAwaitOptions.None).GetAwaiter().IsCompleted);
#pragma warning restore xUnit1030
        await Assert.ThrowsAsync<AException>(async () => await Task.FromException(new AException()).ConfigureAwait(ConfigureAwaitOptions.None));
    }

    [Fact]
    public void Interlocked_OnABoolAndAnEnum_HasOneWinner() => AssertEndings(["False True", "True False"], async () =>
    {
        var (isTaken, light) = (false, Light.Red);
        return string.Join(' ', await Task.WhenAll(Task.Run(Race), Task.Run(Race)));

        bool Race() => !Interlocked.Exchange(ref isTaken, true) && Interlocked.CompareExchange(ref light, Light.Green, Light.Red) == Light.Red;
    });

    [Fact]
    public void VolatileField_IncrementedTwice_ShowsItsRace() => AssertEndings(["1", "2"], async () =>
    {
        var counter = new VolatileCounter();
        await Together.Run(counter.Increment, counter.Increment);
        return $"{counter.Count}";
    });

    [Fact]
    public void StaticConstructor_ThatRunsTransactions_HoldsNobodyUp() => AssertEndings(["3 3"], async () =>
        string.Join(' ', await Task.WhenAll(Task.Run(() => Initialized.Value), Task.Run(() => Initialized.Value))));

    [Fact]
    public void UncontrolledCalls_EvenIfCaught_FailWithTheCallItsPlaceAndARemedy()
    {
        AssertRefused(() => Task.CompletedTask.ContinueWith(_ => { }, TaskScheduler.Default), $"Task.ContinueWith at {Place()}", "Await the task");
        AssertRefused(() => ThreadPool.QueueUserWorkItem(_ => { }), $"ThreadPool.QueueUserWorkItem at {Place()}", "Use Task.Run");
        AssertRefused(() => new Timer(_ => { }).Dispose(), $"new Timer at {Place()}", "TimeProvider.CreateTimer");
        AssertRefused(() => new ManualResetEventSlim().Wait(), $"new ManualResetEventSlim at {Place()}", "TaskCompletionSource");
        AssertRefused(() => new CountdownEvent(1).Wait(), $"CountdownEvent.Wait at {Place()}", "tx.Check");

        static void AssertRefused(Action call, string named, string remedy)
        {
            var message = Fails(() => EndingOf(() => Done(call))).Message;

            Assert.Contains(named, message, StringComparison.Ordinal);
            Assert.Contains(remedy, message, StringComparison.Ordinal);
        }
    }

    private static Task<int> Work(int result) => Task.Run(() => Atomic.Run(_ => result));

    private static async Task<string> AwaitInEveryForm()
    {
        var log = new Log();
        await Task.Run(() => throw new AException()).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await Work(0).ConfigureAwait(ConfigureAwaitOptions.ForceYielding);
        await using (log.ConfigureAwait(false))
        {
            await foreach (var number in Numbers().WithCancellation(CancellationToken.None).ConfigureAwait(false))
            {
                log.Text += $"{number} ";
            }
        }

        return log.Text;

        static async IAsyncEnumerable<int> Numbers()
        {
            yield return await Work(1);
            yield return await Pooled();
        }

        [AsyncMethodBuilder(typeof(PoolingAsyncValueTaskMethodBuilder<>))]
        static async ValueTask<int> Pooled() => await Work(2).ConfigureAwait(ConfigureAwaitOptions.None);
    }

    private static class Initialized
    {
        public static readonly int Value = Atomic.Run(_ => 1) + Atomic.Run(_ => 2);
    }

    private sealed class VolatileCounter
    {
        private volatile int _count;

        public int Count => _count;

        public void Increment() => _count++;
    }

    private sealed class Log : IAsyncDisposable
    {
        public string Text { get; set; } = "";

        public async ValueTask DisposeAsync()
        {
            await Task.Yield();
            Text += "disposed";
        }
    }
}
