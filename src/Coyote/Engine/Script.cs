using System.Globalization;
using System.Text.RegularExpressions;

namespace Stm.Coyote;

/// <summary>Repeats the decisions of a trace, of either grain. Once they run out or do not fit, it lets the threads take turns.</summary>
internal sealed partial class Script(IReadOnlyList<Decision> decisions) : IPilot, IChooser
{
    // The questions of a fine trace. In a trace of steps, the question is how many answers there were.
    private const int WhichThread = 0, WhichNumber = 1;

    private int _used;
    private bool _isLost;

    public bool WasFollowed => !_isLost && _used == decisions.Count;

    [GeneratedRegex(@"""op\([^""]*(?:next\((?<thread>\d+)|int\((?<number>\d+))")]
    private static partial Regex CoyoteStep { get; }

    /// <summary>The decisions in Coyote's own record of a schedule, which is pages of JSON.</summary>
    public static Decision[] Read(string json) =>
    [
        .. from step in CoyoteStep.Matches(json)
           let isThread = step.Groups["thread"].Success
           select new Decision(isThread ? WhichThread : WhichNumber, int.Parse(step.Groups[isThread ? "thread" : "number"].ValueSpan, CultureInfo.InvariantCulture)),
    ];

    int IPilot.Pick(int[] ready, int current) =>
        Next(WhichThread, ready.Contains) is { } thread ? Array.IndexOf(ready, thread) : Math.Max(0, Array.FindIndex(ready, other => other > current));

    int IPilot.Choose(int count) => Below(WhichNumber, count);

    int IChooser.Pick(IReadOnlyList<PendingStep> pending, Footprint footprint) => Below(pending.Count, pending.Count);

    int IChooser.Choose(int count) => Below(count, count);

    private int Below(int question, int count) => Next(question, answer => answer >= 0 && answer < count) ?? 0;

    private int? Next(int question, Func<int, bool> isPossible)
    {
        if (_isLost || _used == decisions.Count)
        {
            return null;
        }

        var decision = decisions[_used++];
        _isLost = decision.Question != question || !isPossible(decision.Answer);
        return _isLost ? null : decision.Answer;
    }
}
