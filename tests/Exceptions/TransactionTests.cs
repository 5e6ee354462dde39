namespace Stm.Exceptions.Tests;

public sealed class TransactionTests
{
    private readonly Events _log = new();

    [Fact]
    public async Task WaitingTransaction_Killed_EndsAndCommitsNothing()
    {
        TVar<bool> ready = new(false), done = new(false);
        await Killed(await Parked(Fiber.Fork(() => Atomic.RunAsync(Body))));
        await Killed(await Parked(Fiber.ForkThread(() => Atomic.Run(Body))));
        Atomic.Run(tx => ready.Write(tx, true));
        Assert.False(done.Value);

        void Body(Tx tx)
        {
            done.Write(tx, true);
            tx.Check(ready.Read(tx));
        }
    }

    [Fact]
    [Trait("Row", "mask.stm.async-aborts-running-transaction")]
    public async Task RunningTransaction_ThrownTo_AbortsPastItsCatch()
    {
        var x = new TVar<int>(0);
        var started = new Gate();
        var target = Fiber.ForkThread(() => Atomic.Run(tx =>
        {
            x.Write(tx, 1);
            return tx.Catch<int, Exception>(
                tx =>
                {
                    started.Open();
                    while (x.Read(tx) == 1)
                    {
                        Fiber.Checkpoint();
                    }

                    return 0;
                },
                (_, _) => 0);
        }));
        await started.PassAsync();
        await target.ThrowToAsync(new AException()).Bounded();
        await _log.OutcomeAsync("target", () => target.JoinAsync().Bounded());
        _log.Add($"x={x.Value}");
        _log.Are("target throws A; x=0");
    }

    [Fact]
    public async Task RunningTransaction_SwallowingTheThrow_StillEndsWithIt()
    {
        var x = new TVar<int>(0);
        Action[] safePoints = [Fiber.Checkpoint, Masking.AllowInterrupt, () => Masking.Mask(_ => { }), () => Fiber.Current!.ThrowToAsync(new AException())];
        foreach (var safePoint in safePoints)
        {
            await Ends<AException>(Fiber.ForkThread(() => Atomic.Run(tx =>
            {
                x.Write(tx, 1);
                _ = MakePending(new AException());
                _ = Record.Exception(safePoint);
            })));
        }

        Assert.Equal(0, x.Value);
    }

    [Fact]
    public async Task CommitHook_WithAKillPending_RunsToItsEndAndTheCallReturns()
    {
        await Ends<ThreadKilledException>(Fiber.ForkThread(() =>
        {
            Atomic.Run(tx => tx.OnCommit(() =>
            {
                _ = MakePending();
                Masking.AllowInterrupt();
                _log.Add($"hook={Masking.State}");
            }));
            _log.Add($"returned={Masking.State}");
            Fiber.Checkpoint();
        }));
        _log.Are("hook=MaskedUninterruptible; returned=Unmasked");
    }

    [Fact]
    public async Task WaitForPriority_Masked_IsNotInterrupted()
    {
        await InFiber(() => _log.OutcomeAsync("region", () => Masking.MaskAsync(async restore =>
        {
            _ = MakePending();
            var waiter = new Waiter(WaitKind.Contention, CancellationToken.None);
            var parked = waiter.ParkAsync();
            _log.Add($"woken={waiter.Wake()}");
            await parked;
        })));
        _log.Are("woken=True; region throws ThreadKilled");
    }

    [Fact]
    public async Task Snapshot_KilledInsideOrWaitingItsTurn_IsClosedAndFreeForTheNext()
    {
        var context = new SnapContext();
        var x = new SnapVar<int>(context, 1);
        var holder = await Parked(() => context.WithSnapshotAsync(Forever));
        x.Write(2);
        await Killed(await Parked(() => context.WithSnapshotAsync(Nothing)));
        await Killed(await Parked(Fiber.ForkThread(() => context.WithSnapshot(() => { }))));
        Assert.Equal(1, x.ReadSnapshot());
        await Killed(holder);
        Assert.Throws<InvalidOperationException>(() => x.ReadSnapshot());
        await Killed(await Parked(Fiber.ForkThread(() => context.WithSnapshot(() => new MVar<int>().Take()))));
        Assert.Equal(2, await context.WithSnapshotAsync(() => Task.FromResult(x.ReadSnapshot())).Bounded());
    }

    [Fact]
    [Trait("Row", "R07")]
    public async Task WaitingTransaction_WokenAndKilledTogether_CommitsOrThrows()
    {
        var x = new TVar<int>(0);
        for (var round = 0; round < 300; round++)
        {
            var taker = Fiber.Fork(() => Atomic.RunAsync(tx => Take(tx, x)));
            await Task.Yield();
            await Task.WhenAll(Task.Run(() => Atomic.Run(tx => x.Write(tx, 1))), Task.Run(taker.KillAsync)).Bounded();
            var killed = await Handling.TryAsync<ThreadKilledException>(taker.JoinAsync).Bounded();
            Assert.Equal(killed is null ? 0 : 1, Atomic.Run(tx => x.Swap(tx, 0)));
        }
    }

    [Fact]
    [Trait("Row", "R25")]
    public async Task Consumers_CancelledOverAndOver_ReceiveEachItemOnce()
    {
        const int Items = 3_000;
        var slot = new TVar<int>(0);
        var received = new int[Items + 1];
        var producer = Fiber.Fork(async () =>
        {
            for (var item = 1; item <= Items; item++)
            {
                await Atomic.RunAsync(tx => tx.Check(slot.Swap(tx, item) == 0));
            }

            await Atomic.RunAsync(tx => tx.Check(slot.Read(tx) == 0));
        });
        await Fiber.ConcurrentlyAsync(ConsumeAsync, ConsumeAsync).Bounded();
        await producer.JoinAsync();
        Assert.All(received[1..], times => Assert.Equal(1, times));

        async Task ConsumeAsync()
        {
            while (producer.Status != FiberStatus.Finished)
            {
                using var source = new CancellationTokenSource();
                var take = Fiber.RunAsync(() => Atomic.RunAsync(tx => Take(tx, slot)), source.Token);
                await Task.Run(source.Cancel);
                if (await Handling.TryAsync<int, OperationCanceledException>(() => take) is { IsSuccess: true } outcome)
                {
                    Interlocked.Increment(ref received[outcome.Value]);
                }
            }
        }
    }

    [Fact]
    [Trait("Row", "R27")]
    public async Task BracketedPermit_CancelledWhileWaitingOrAsItIsGranted_IsNeverLost()
    {
        var permits = new TVar<int>(0);
        await Killed(await Parked(HoldAsync));
        for (var round = 0; round < 300; round++)
        {
            var holder = Fiber.Fork(HoldAsync);
            await Task.Yield();
            await Task.WhenAll(Task.Run(ReleaseAsync), Task.Run(holder.CancelAsync)).Bounded();
            Assert.Equal(1, Atomic.Run(tx => permits.Swap(tx, 0)));
        }

        Task HoldAsync() => Cleanup.BracketAsync(async () => await Atomic.RunAsync(tx => Take(tx, permits)), _ => ReleaseAsync(), _ => Forever());

        async Task ReleaseAsync() => await Atomic.RunAsync(tx => permits.Modify(tx, count => count + 1));
    }

    [Fact]
    [Trait("Row", "R38")]
    public async Task DetachedWork_StartedInATransactionOrMask_RunsItsOwnTransactionAndCancellableWait()
    {
        var gate = new Gate();
        var x = new TVar<int>(0);
        var detached = new List<Task>();
        var timers = new List<Timer>();
        await InFiber(() => Task.Run(() =>
        {
            Atomic.Run(_ => Detach());
            Masking.UninterruptibleMask(_ => Detach());
        }));
        gate.Open();
        await Task.WhenAll(detached).Bounded();
        timers.ForEach(timer => timer.Dispose());
        Assert.Equal(4, x.Value);

        void Detach()
        {
            var fired = new TaskCompletionSource<Task>();
            timers.Add(new Timer(_ => fired.SetResult(WorkAsync()), null, 0, Timeout.Infinite));
            detached.AddRange(fired.Task.Unwrap(), Task.Run(WorkAsync));
        }

        async Task WorkAsync()
        {
            await gate.PassAsync();
            Assert.Null(Fiber.Current);
            Atomic.Run(tx => x.Modify(tx, count => count + 1));
            using var source = new CancellationTokenSource();
            var wait = Atomic.RunAsync(tx => tx.Check(x.Read(tx) < 0), source.Token).AsTask();
            await source.CancelAsync();
            await Assert.ThrowsAsync<OperationCanceledException>(() => wait);
        }
    }

    private static int Take(Tx tx, TVar<int> slot)
    {
        tx.Check(slot.Read(tx) != 0);
        return slot.Swap(tx, 0);
    }
}
