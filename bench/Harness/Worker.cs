using System.Collections.Concurrent;
using System.Diagnostics;
using System.Globalization;

namespace Stm.Bench;

/// <summary>The inside of a contender's process: reads a number of operations, runs them, and replies with a sample.</summary>
internal static class Worker
{
    public const string Command = "worker";

    public static ProcessStartInfo StartInfo(Section section, Workload workload, Contender contender, string? board)
    {
        if (contender is External external)
        {
            return external.Peer.Command(external.Task, external.Threads);
        }

        var host = Environment.ProcessPath!;
        string[] arguments = [Command, section.Name, workload.Name, contender.Name, board ?? ""];
        var start = new ProcessStartInfo(
            host, Path.GetFileNameWithoutExtension(host) == "dotnet" ? [typeof(Worker).Assembly.Location, .. arguments] : arguments);

        // The same tiers as by default, reached sooner: the runtime would wait 100 ms before it counts calls.
        start.Environment["DOTNET_TC_CallCountingDelayMs"] = "5";
        return start;
    }

    public static int Serve(string section, string workload, string contender, string board)
    {
        var job = new Catalogue(board.Length == 0 ? null : board).Find(workload, section).Find(contender).Create();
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
