using System.Collections.Concurrent;
using Microsoft.Extensions.Time.Testing;
using Stm.Exceptions;

namespace Stm.Stress;

/// <summary>Strikes, at random moments, at work that competes for a few resources and whose cleanup sometimes fails.</summary>
internal sealed class KillStorm(int seed) : IDisposable
{
    private const int Strikers = 4, Permits = 3, Connections = 2;

    private static readonly TimeSpan s_limit = TimeSpan.FromSeconds(1);

    private readonly TSemaphore _permits = new(Permits);
    private readonly SemaphoreSlim _connections = new(Connections);
    private readonly MVar<int> _box = new(0);
    private readonly ConcurrentDictionary<Exception, bool> _unheard = new();
    private int _acquired;
    private int _released;
    private int _failures;

    public int Acquired => _acquired;

    public int Failures => _failures;

    public int UnheardFailures => _unheard.Count;

    public Task RunAsync(int strikes) => Task.WhenAll(Enumerable.Range(0, Strikers).Select(striker => Fiber.Fork(async () =>
    {
        var random = new Random((seed * Strikers) + striker);
        for (var i = 0; i < strikes / Strikers; i++)
        {
            await StrikeAsync(random);
        }

        // Nothing that was aimed at a block may be left over for its fiber.
        Fiber.Checkpoint();
    }).JoinAsync()));

    public void AssertNothingLeaked() =>
        Assert.Equal((_acquired, Permits, Connections, false), (_released, Atomic.Run(_permits.Count), _connections.CurrentCount, _box.IsEmpty));

    public void OnUnobserved(object? sender, UnobservedFiberExceptionEventArgs report) => Hear(report.Exception);

    public void Dispose() => _connections.Dispose();

    private static async Task PauseAsync(int turns)
    {
        for (; turns > 0; turns--)
        {
            await Task.Yield();
        }
    }

    private async Task StrikeAsync(Random random)
    {
        var work = Work(random, depth: 0);
        var time = new FakeTimeProvider();
        using var source = new CancellationTokenSource();
        var (ended, strike) = random.Next(6) switch
        {
            0 => Kill(Fiber.Fork(work), times: 1),
            1 => Kill(Fiber.Fork(work), times: 2),
            2 => Kill(Fiber.Fork(() => Fiber.WithTokenAsync(token => Fiber.RunAsync(work, token))), times: 1),
            3 => After(Fiber.TimeoutAsync(s_limit, work, time), () => time.Advance(s_limit)),
            4 => After(Fiber.TimeoutAsync(s_limit, _ => work(), time), () => time.Advance(s_limit)),
            _ => After(Fiber.RunAsync(work, source.Token), source.Cancel),
        };
        await PauseAsync(random.Next(8));
        await strike();
        await ended.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        Hear(ended.Exception?.InnerException ?? await Record.ExceptionAsync(() => ended));

        // A killed fiber is not joined, so its failures must come by the event.
        static (Task, Func<Task>) Kill(Fiber fiber, int times) =>
            (Task.CompletedTask, () => times == 1 ? fiber.CancelAsync() : Task.WhenAll(Task.Run(fiber.KillAsync), fiber.CancelAsync()));

        static (Task, Func<Task>) After(Task call, Action strike) => (call, () => Task.Run(strike));
    }

    /// <summary>Work that ends only by a throw or a planted failure.</summary>
    private Func<Task> Work(Random random, int depth)
    {
        var (shape, bracket, failAt) = (random.Next(8 + (16 * depth)), random.Next(5), random.Next(12));
        if (shape > 2)
        {
            return () => LoopAsync(bracket, failAt);
        }

        var (first, second) = (Work(random, depth + 1), Work(random, depth + 1));
        return shape switch
        {
            0 => () => Fiber.RaceAsync(first, second),
            1 => () => Fiber.FirstSuccessAsync(first, second),
            _ => () => FiberScope.RunAsync(scope =>
            {
                scope.Fork(() => Task.FromResult(scope.Fork(first)));
                return second();
            }),
        };
    }

    private async Task LoopAsync(int bracket, int failAt)
    {
        for (var turn = 0; ; turn++)
        {
            var fails = turn == failAt;
            await (bracket switch
            {
                0 => WithPermitAsync(() => PauseAsync(1), fails),
                1 => WithConnectionAsync(() => _box.WithAsync(_ => PauseAsync(1)), fails),
                2 => UsingPermitAsync(fails),
                3 => WithQueuedPermitAsync(() => PauseAsync(1), fails),
                _ => WithPermitAsync(() => WithConnectionAsync(() => PauseAsync(1), fails), fails),
            });
        }
    }

    private Task WithPermitAsync(Func<Task> use, bool fails) => Safe.BracketAsync(
        async () =>
        {
            await Atomic.RunAsync(tx => _permits.Wait(tx));
            Interlocked.Increment(ref _acquired);
        },
        async () =>
        {
            await Task.Yield();
            await Atomic.RunAsync(tx => _permits.Release(tx));
            await ReleasedAsync(fails);
        },
        use);

    // C#'s own using is enough here, since disposing a permit is no safe point.
    private async Task UsingPermitAsync(bool fails)
    {
        using var permit = await _permits.AcquireAsync();
        Interlocked.Increment(ref _acquired);
        await Safe.FinallyAsync(() => PauseAsync(1), () => ReleasedAsync(fails));
    }

    private Task WithQueuedPermitAsync(Func<Task> use, bool fails) => Cleanup.BracketAsync(
        async () =>
        {
            var permit = await _permits.AcquireAsync();
            Interlocked.Increment(ref _acquired);
            return permit;
        },
        permit =>
        {
            permit.Dispose();
            return ReleasedAsync(fails);
        },
        _ => use());

    private Task WithConnectionAsync(Func<Task> use, bool fails) => Cleanup.BracketAsync(
        async () =>
        {
            await Fiber.WithTokenAsync(_connections.WaitAsync);
            Interlocked.Increment(ref _acquired);
        },
        () =>
        {
            Fiber.Checkpoint();
            _connections.Release();
            return ReleasedAsync(fails);
        },
        use);

    private Task ReleasedAsync(bool fails)
    {
        Interlocked.Increment(ref _released);
        if (!fails)
        {
            return Task.CompletedTask;
        }

        var failure = new AException();
        _unheard[failure] = true;
        Interlocked.Increment(ref _failures);
        return Task.FromException(failure);
    }

    private void Hear(Exception? exception)
    {
        if (exception is not null)
        {
            _unheard.TryRemove(exception, out _);
            Hear(exception.InnerException);
            foreach (var suppressed in exception.GetSuppressed())
            {
                Hear(suppressed);
            }
        }
    }
}
