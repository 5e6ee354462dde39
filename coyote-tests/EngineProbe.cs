using System.Runtime.CompilerServices;
using Microsoft.Coyote.Rewriting;

namespace Stm.Coyote.Tests;

/// <summary>Looks at private state of the engine, without a scheduling point.</summary>
[SkipRewriting("The rewriter fails on extern methods.")]
internal static class EngineProbe
{
    public static long Horizon(Tx tx) => Horizon(tx.Log);

    public static long ViewHorizon(Tx tx) => ViewHorizon(tx.Log);

    public static long Version(TVar variable) => LockWord.Version(Word(variable));

    /// <summary>Stands in for the hundreds of commits that would leave the variable one version short of the epoch's end.</summary>
    public static void NearlyFillEpoch(TVar variable) => Word(variable) = Clock.After(0) + LockWord.OneEpoch - (2 * LockWord.OneWrite);

    /// <summary>Fails if a finished call has left a lock, a reservation, a waiter, a view or priority behind.</summary>
    public static void AssertAtRest(params TVar[] variables)
    {
        Assert.All(variables, variable => Assert.Equal((0, false), (Word(variable) & LockWord.Flags, Marks.Any(variable.MarksNow))));
        Assert.Null(View.AllOpen);
        Assert.False(Priority.IsHeld);
    }

    [UnsafeAccessor(UnsafeAccessorKind.Field, Name = "_horizon")]
    private static extern ref long Horizon(Log log);

    [UnsafeAccessor(UnsafeAccessorKind.Field, Name = "_viewHorizon")]
    private static extern ref long ViewHorizon(Log log);

    [UnsafeAccessor(UnsafeAccessorKind.Field, Name = "_word")]
    private static extern ref long Word(TVar variable);
}
