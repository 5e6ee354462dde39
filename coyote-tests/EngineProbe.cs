using System.Runtime.CompilerServices;
using Microsoft.Coyote.Rewriting;

namespace Stm.Coyote.Tests;

/// <summary>Looks at private state of the engine, without a scheduling point.</summary>
[SkipRewriting("The rewriter fails on extern methods.")]
internal static class EngineProbe
{
    public static bool IsOnHeap(Tx tx) => Heap(ref tx.Log) is not null;

    public static long Horizon(Tx tx) => Horizon(ref tx.Log);

    public static long Version(TVar variable) => LockWord.Version(Word(variable));

    /// <summary>Stands in for the hundreds of commits that would leave the variable one version short of the epoch's end.</summary>
    public static void NearlyFillEpoch(TVar variable) => Word(variable) = Clock.After(0) + LockWord.OneEpoch - (2 * LockWord.OneWrite);

    /// <summary>Fails if a finished call has left a lock, a reservation, a waiter, a view or a ticket behind.</summary>
    public static void AssertAtRest(params TVar[] variables)
    {
        Assert.All(variables, variable => Assert.Equal((0, false), (Word(variable) & LockWord.Flags, variable.HasWaiters)));
        Assert.Null(View.AllOpen);
        var ticket = PriorityTicket.Take(CancellationToken.None);
        Assert.Null(ticket.WaiterUnlessGranted);
        ticket.Leave();
    }

    [UnsafeAccessor(UnsafeAccessorKind.Field, Name = "_heap")]
    private static extern ref HeapLog? Heap(ref Log log);

    [UnsafeAccessor(UnsafeAccessorKind.Field, Name = "_horizon")]
    private static extern ref long Horizon(ref Log log);

    [UnsafeAccessor(UnsafeAccessorKind.Field, Name = "_word")]
    private static extern ref long Word(TVar variable);
}
