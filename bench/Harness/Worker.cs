using System.Collections.Concurrent;
using System.Globalization;

namespace Stm.Bench;

/// <summary>The inside of a contender's process: reads a number of operations, runs them, and replies with a sample.</summary>
internal static class Worker
{
    public const string Command = "worker";

    public static void Serve(Job job)
    {
        using var requests = new BlockingCollection<int>();

        // A thread of its own sees the input close even while the job is stuck, so no worker outlives its host.
        new Thread(() =>
        {
            while (Console.ReadLine() is { } line)
            {
                requests.Add(int.Parse(line, CultureInfo.InvariantCulture));
            }

            Environment.Exit(0);
        })
        { IsBackground = true }.Start();

        while (true)
        {
            Console.WriteLine(job.Measure(requests.Take()).ToReply());
        }
    }
}
