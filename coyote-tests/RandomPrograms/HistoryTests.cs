namespace Stm.Coyote.Tests;

/// <summary>The judge has to refuse bad histories, or its approval of the engine's would mean nothing.</summary>
public sealed class HistoryTests
{
    private static readonly Step s_readX = Do(Verb.Read, 0), s_readY = Do(Verb.Read, 1), s_writeX = Do(Verb.Write, 0), s_writeY = Do(Verb.Write, 1);

    [Theory]
    [InlineData("1 ", true)]
    [InlineData("0 ", false)]
    public void TwoIncrements_Overlapping_MustNotBothSeeZero(string seen, bool isExplained) =>
        Assert.Equal(isExplained, Judge(Commit(1, 4, seen, s_readX, s_writeX), Commit(2, 3, "0 ", s_readX, s_writeX)));

    [Theory]
    [InlineData("1 ", true)]
    [InlineData("0 ", false)]
    public void CrossedWrites_Overlapping_MustNotSkew(string seen, bool isExplained) =>
        Assert.Equal(isExplained, Judge(Commit(1, 4, seen, s_readX, s_writeY), Commit(2, 3, "0 ", s_readY, s_writeX)));

    [Theory]
    [InlineData(2, true)]
    [InlineData(4, false)]
    public void StaleRead_BegunAfterTheWriteReturned_IsRefused(int start, bool isExplained) =>
        Assert.Equal(isExplained, Judge(Commit(1, 3, "", s_writeX), Commit(start, 5, "0 ", s_readX)));

    [Theory]
    [InlineData("0 ", true)]
    [InlineData("1 1 ", true)]
    [InlineData("0 1 ", false)]
    public void DiscardedAttempt_OverlappingACommit_MustNotSeeHalfOfIt(string seen, bool isExplained) =>
        Assert.Equal(isExplained, Judge(Commit(1, 4, "", s_writeX, s_writeY), Commit(2, 3, seen, s_readX, s_readY) with { Verdict = null }));

    [Theory]
    [InlineData("", "0 0 ", true)]
    [InlineData("1 ", "0 0 ", false)]
    [InlineData("", "0 1 ", false)]
    public void RetriedBranch_WithAWriteAndAHook_MustLeaveNeither(string hooks, string seen, bool isExplained)
    {
        var orElse = new Step(Verb.OrElse, 0, 0, [s_writeX, Do(Verb.Hook, 0), Do(Verb.RetryIf, 1) with { Number = 0 }], [s_readX]);

        Assert.Equal(isExplained, Judge(Commit(1, 2, seen, orElse) with { Hooks = hooks }));
    }

    private static Step Do(Verb verb, int variable) => new(verb, variable, 1, [], []);

    private static Observation Commit(int start, int end, string seen, params Step[] body) => new(new(Door.Run, body), start, end, seen, Verdict.Commits);

    private static bool Judge(params Observation[] history) => History.IsExplained([.. history], [0, 0]);
}
