using System.Reflection;
using Xunit.Sdk;

// The thresholds, the calls with priority, the counters and the garbage collector belong to the whole process.
[assembly: CollectionBehavior(DisableTestParallelization = true)]
[assembly: Stm.Tests.Watchdog]

namespace Stm.Tests;

/// <summary>Gives each test a fresh engine, and ends the run, naming the test, if one spins on a variable left locked.</summary>
[AttributeUsage(AttributeTargets.Assembly)]
internal sealed class WatchdogAttribute : BeforeAfterTestAttribute
{
    private static readonly TimeSpan s_limit = 4 * Patience.Limit;
    private static readonly Timer s_timer = new(_ => Environment.FailFast($"{s_test} hangs."));
    private static string? s_test;

    /// <summary>Tells the watchdog that a long test is still getting somewhere.</summary>
    public static void Feed() => s_timer.Change(s_limit, Timeout.InfiniteTimeSpan);

    public override void Before(MethodInfo methodUnderTest)
    {
        s_test = $"{methodUnderTest.ReflectedType?.Name}.{methodUnderTest.Name}";
        Feed();
    }

    public override void After(MethodInfo methodUnderTest)
    {
        s_timer.Change(Timeout.InfiniteTimeSpan, Timeout.InfiniteTimeSpan);
        Tuning.Reset();
    }
}
