using System.Runtime.CompilerServices;
using Stm.Exceptions;

namespace Stm.Tests;

public sealed class BlockedIndefinitelyTests
{
    private readonly TaskCompletionSource<Exception?> _ending = new(TaskCreationOptions.RunContinuationsAsynchronously);

    [Theory, MemberData(nameof(Doors.Both), MemberType = typeof(Doors))]
    [Trait("Row", "stm.blocked.empty-read-set")]
    [Trait("Row", "stm.blocked.ignores-catchstm-and-mask")]
    public async Task Retry_WithNothingReadAndNoToken_ThrowsAtOnce(Door door)
    {
        var x = new TVar<int>(0);
        Func<Tx, int>[] bodies =
        [
            tx => tx.Retry<int>(),
            tx => tx.Catch<int, Exception>(tx => tx.Retry<int>(), (_, _) => 0),
            Shape.Prioritized.Around(tx => tx.Retry<int>()),
            tx =>
            {
                x.Write(tx, -1);
                return x.Positive(tx);
            },
        ];

        foreach (var body in bodies)
        {
            await Assert.ThrowsAsync<BlockedIndefinitelyOnStmException>(() => door.Start(body));
        }

        Assert.Equal(0, x.Value);
    }

    [Fact]
    [Trait("Row", "stm.blocked.unreachable-tvar")]
    public async Task Wait_OnAnUnreachableVariable_EndsAtACollection()
    {
        Abandon(() => new TVar<int>(0), () => default);

        await AssertEndsBlocked();
    }

    [Fact]
    public async Task Wait_WhoseVariableAndTokenSourceAreBothUnreachable_EndsAtACollection()
    {
        Abandon(() => new TVar<int>(0), () => new CancellationTokenSource().Token);

        await AssertEndsBlocked();
    }

    [Fact]
    public async Task Wait_OnAReachableVariable_SurvivesCollections()
    {
        var x = new TVar<int>(0);
        Abandon(() => x, () => default);

        Garbage.Collect();
        x.Set(1);

        Assert.Null(await _ending.Task.Bounded());
    }

    [Fact]
    public async Task Wait_WithAReachableToken_SurvivesCollections()
    {
        using var source = new CancellationTokenSource();
        Abandon(() => new TVar<int>(0), () => source.Token);

        Garbage.Collect();
        source.Cancel();

        Assert.IsAssignableFrom<OperationCanceledException>(await _ending.Task.Bounded());
    }

    [Fact]
    public async Task Wait_WokenOnceAndThenAbandoned_EndsAtACollection()
    {
        WakeOnceAndDrop();

        await AssertEndsBlocked();

        [MethodImpl(MethodImplOptions.NoInlining)]
        void WakeOnceAndDrop()
        {
            var x = new TVar<int>(0);
            Abandon(() => x, () => default);
            x.Set(-1);
        }
    }

    [Fact]
    public async Task Watch_OfAnUnreachableVariable_EndsAtACollection()
    {
        Abandon(() => Atomic.Watch(new TVar<int>(0).Read).CountAsync());

        await AssertEndsBlocked();
    }

    private void Abandon(Func<TVar<int>> variable, Func<CancellationToken> token) => Abandon(() => Atomic.RunAsync(variable().Positive, token()));

    /// <summary>Drops the task in a frame of its own: holding it would keep the wait reachable.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private void Abandon(Func<ValueTask<int>> wait) => _ = RecordEnding(wait);

    private async Task RecordEnding(Func<ValueTask<int>> wait)
    {
        try
        {
            await wait();
            _ending.SetResult(null);
        }
        catch (Exception e)
        {
            _ending.SetResult(e);
        }
    }

    private async Task AssertEndsBlocked()
    {
        Garbage.CollectUntil(() => _ending.Task.IsCompleted);
        Assert.IsType<BlockedIndefinitelyOnStmException>(await _ending.Task);
    }
}
