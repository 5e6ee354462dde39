using System.Diagnostics;

namespace Stm.Bench;

/// <summary>The host's end of a contender's process. Each has its own, so none inherits another's JIT profile or heap.</summary>
internal sealed class Entrant : IDisposable
{
    private const double WarmUpRound = 25e6, WarmUpLimit = 3e9;
    private const int Reruns = 3;

    // Never quite zero: methods that run once a round, the harness's own among them, go on being promoted.
    private const double IdleJitShare = 0.05;

    // The JIT promotes a method twice, each time after 30 calls, so silence means nothing until there have been more.
    private const int QuietOperations = 70;

    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(2);

    private readonly Workload _workload;
    private readonly Process _process;
    private readonly Dictionary<int, long> _expected = [];
    private Sample _last;
    private int _operations;

    public Entrant(Workload workload, Contender contender, ProcessStartInfo start)
    {
        _workload = workload;
        Contender = contender;
        start.RedirectStandardInput = start.RedirectStandardOutput = true;
        _process = Process.Start(start)!;
    }

    public Contender Contender { get; }

    /// <summary>Runs until the JIT has fallen silent, then sizes a round to last <paramref name="roundTime"/>.</summary>
    public void WarmUp(TimeSpan roundTime)
    {
        var silence = (Contender is External external ? external.Peer.Silence : TimeSpan.FromMilliseconds(40)).TotalNanoseconds;
        var most = Contender.Operations / 10 ?? int.MaxValue;
        double total = 0, quietTime = 0, quietOperations = 0;
        var operations = _workload.Threads;

        // A round that cannot be cut short is long enough to warm up whatever it depends on.
        var limit = most == 0 ? WarmUpRound * 10 : WarmUpLimit;
        while ((quietTime < silence || quietOperations < QuietOperations) && total < limit)
        {
            var wasQuiet = Run(operations);
            total += _last.Nanoseconds;
            (quietTime, quietOperations) = wasQuiet ? (quietTime + _last.Nanoseconds, quietOperations + operations) : (0, 0);
            operations = Fitting(WarmUpRound, Math.Min(most, operations * 32L));
        }

        _operations = Contender.Operations ?? Fitting(roundTime.TotalNanoseconds, int.MaxValue);
    }

    /// <summary>Runs a round. A short one is run again if the JIT was at work meanwhile.</summary>
    public Sample Round()
    {
        var reruns = Contender.Operations is null && _workload.Threads <= 2 ? Reruns : 0;
        while (!Run(_operations) && reruns > 0)
        {
            reruns--;
        }

        return _last;
    }

    public void Dispose()
    {
        _process.Kill();
        _process.WaitForExit();
        _process.Dispose();
    }

    private int Fitting(double nanoseconds, long most)
    {
        var operations = (int)Math.Min(most, nanoseconds * _last.Operations / Math.Max(_last.Nanoseconds, 1));
        return Math.Max(1, operations / _workload.Threads) * _workload.Threads;
    }

    /// <summary>Returns whether the JIT stayed idle.</summary>
    private bool Run(int operations)
    {
        var compiling = _last.Compiling;
        _last = Sample.Parse(operations, Ask(operations));
        if (!_expected.TryGetValue(operations, out var expected))
        {
            _expected[operations] = expected = _workload.Expected(operations);
        }

        return _last.Answer == expected
            ? _last.Compiling - compiling <= _last.Nanoseconds * IdleJitShare
            : throw Failure($"computed {_last.Answer} in {operations} operations, where {expected} is right");
    }

    private string Ask(int operations)
    {
        try
        {
            _process.StandardInput.WriteLine(operations);
            while (_process.StandardOutput.ReadLineAsync().WaitAsync(Patience).GetAwaiter().GetResult() is { } line)
            {
                if (line.StartsWith(Sample.Marker))
                {
                    return line;
                }

                Console.Error.WriteLine(line);
            }

            throw new EndOfStreamException();
        }
        catch (IOException)
        {
            throw Failure("ended without an answer");
        }
        catch (TimeoutException)
        {
            throw Failure($"gave no answer in {Patience.TotalMinutes} minutes");
        }
    }

    private BenchException Failure(string what) => new($"{_workload.Name}: '{Contender.Name}' {what}.");
}
