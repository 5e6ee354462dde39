using Spectre.Console;
using Stm.Exceptions;

namespace Router;

internal static class ProgressBar
{
    private static readonly TimeSpan Interval = TimeSpan.FromMilliseconds(100);

    /// <summary>Runs the job, with a live bar where the console is a terminal and in silence elsewhere.</summary>
    public static Task RunAsync(RoutingJob job, IAnsiConsole console) =>
        console.Profile is { Out.IsTerminal: true, Capabilities: { Ansi: true, Interactive: true } }
            ? console.Progress()
                .AutoRefresh(false)
                .AutoClear(true)
                .Columns(new ProgressBarColumn { Width = 16 }, new TaskDescriptionColumn())
                .StartAsync(display => Fiber.WithFiberAsync(() => FollowAsync(job, display), _ => job.RunAsync()))
            : job.RunAsync();

    private static async Task FollowAsync(RoutingJob job, ProgressContext display)
    {
        var bar = display.AddTask("Starting");
        while (true)
        {
            var (waiting, inHand, laid, cells) = job.ReadProgress();
            bar.MaxValue = waiting + inHand + laid;
            bar.Value = laid;
            bar.Description = $"{laid:N0} laid + {inHand:N0} in hand + {waiting:N0} waiting, {cells:N0} cells";
            display.Refresh();
            await Fiber.DelayAsync(Interval);
        }
    }
}
