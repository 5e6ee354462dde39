using System.Runtime.CompilerServices;

namespace Stm.Coyote.Tests;

/// <summary>What the tests of the explorer share.</summary>
internal static class Scenarios
{
    public static readonly ExplorationOptions Few = new() { Schedules = 20 };
    public static readonly ExplorationOptions EveryOrder = new() { Strategy = ExplorationStrategy.Exhaustive };

    public static ScheduleFailedException Fails(Func<Task> scenario, ExplorationOptions? options = null) =>
        Assert.Throws<ScheduleFailedException>(() => Explorer.Run(scenario, options));

    public static Task Done(Action action)
    {
        action();
        return Task.CompletedTask;
    }

    /// <summary>What the scenario returned in the schedules explored, sorted.</summary>
    public static (string[] Endings, ExplorationReport Report) Endings(Func<Schedule, Task<string>> scenario, ExplorationOptions options)
    {
        SortedSet<string> seen = new(StringComparer.Ordinal);
        var report = Explorer.Run(async schedule => seen.Add(await scenario(schedule)), options);
        return ([.. seen], report);
    }

    /// <summary>A sample and a complete search must both find just these endings.</summary>
    public static void AssertEndings(string[] expected, Func<Task<string>> scenario)
    {
        var (every, report) = Endings(_ => scenario(), EveryOrder);

        Assert.Equal(expected, every);
        Assert.True(report.IsComplete);
        Assert.Equal(expected, Endings(_ => scenario(), new() { Schedules = expected.Length == 1 ? 10 : 60 }).Endings);
    }

    /// <summary>The caller's place as a report gives it, or that of a line nearby.</summary>
    public static string Place(int offset = 0, [CallerFilePath] string file = "", [CallerLineNumber] int line = 0) => $"{Path.GetFileName(file)}:{line + offset}";
}
