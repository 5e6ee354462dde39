using BenchmarkDotNet.Attributes;
using BenchmarkDotNet.Running;

namespace Stm.Bench;

/// <summary>BenchmarkDotNet over the jobs that <c>compare</c> runs: each workload's baseline, and the first of ours.</summary>
[MemoryDiagnoser]
public class SingleOperations
{
    internal const string Command = "micro";

    private const int Operations = 16_384;

    private Job? _job;

    [Params("transfer", "transfer-shared", "counter", "scan", "choice", "queue-1", "queue-64", "map-1", "map-2", "fork", "cancel", "bracket")]
    public string Workload { get; set; } = "";

    [GlobalSetup(Target = nameof(Baseline))]
    public void SetUpBaseline() => SetUp(contender: 0);

    [GlobalSetup(Target = nameof(Stm))]
    public void SetUpStm() => SetUp(contender: 1);

    [Benchmark(Baseline = true, OperationsPerInvoke = Operations)]
    public void Baseline() => _job!.Run(Operations);

    [Benchmark(OperationsPerInvoke = Operations)]
    public void Stm() => _job!.Run(Operations);

    internal static int Run(string[] arguments)
    {
        var summaries = BenchmarkSwitcher.FromTypes([typeof(SingleOperations)]).Run(arguments.Length == 0 ? ["--filter", "*"] : arguments);
        return summaries.Any(summary => summary.HasCriticalValidationErrors || summary.Reports.Any(report => !report.Success)) ? 1 : 0;
    }

    private void SetUp(int contender)
    {
        var workload = new Catalogue(board: null).Find(Workload);
        _job = ((Managed)workload.Contenders[contender]).Create();
        if (_job.Measure(Operations).Answer != workload.Expected(Operations))
        {
            throw new BenchException($"{Workload} computed the wrong answer.");
        }
    }
}
