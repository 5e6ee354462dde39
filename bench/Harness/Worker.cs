using System.Buffers.Text;
using System.Diagnostics;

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

        // Bare bytes, because the JIT would go on promoting the methods of a text reader and writer during the rounds.
        using var input = Console.OpenStandardInput();
        using var output = Console.OpenStandardOutput();
        var line = new byte[256];
        while (input.Read(line) is > 0 and var length)
        {
            while (line[length - 1] != '\n')
            {
                length += input.ReadAtLeast(line.AsSpan(length), 1);
            }

            _ = Utf8Parser.TryParse(line.AsSpan(0, length), out int operations, out _);
            output.Write(line, 0, job.Measure(operations).WriteReply(line));
        }

        return 0;
    }
}
