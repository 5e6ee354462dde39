namespace Stm.CodeFixes;

/// <summary>Turns an <c>Atomic.Run</c> that does not wait into <c>RunOrJoin</c>, which is then no safe point.</summary>
[ExportCodeFixProvider(LanguageNames.CSharp)]
public sealed class RunOrJoinFix() : RuleFix("Use Atomic.RunOrJoin", Rules.InterruptedCleanup)
{
    private protected override (SyntaxNode Old, SyntaxNode Replacement)? Plan(SyntaxNode flagged, SemanticModel model) =>
        flagged is InvocationExpressionSyntax call && model.GetOperation(call) is { } run && Waits.IsBlockingRun(run) && Waits.In(run) is null
            ? (call, Renamed(call, "RunOrJoin"))
            : null;
}
