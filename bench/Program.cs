using System.CommandLine;
using Stm.Bench;

try
{
    // A worker has to start quickly, and BenchmarkDotNet has a command line of its own, so neither goes through the parser.
    return args switch
    {
        [Worker.Command, var section, var workload, var contender, var board] => Worker.Serve(section, workload, contender, board),
        [SingleOperations.Command, .. var rest] => SingleOperations.Run(rest),
        _ => Parse(args),
    };
}
catch (BenchException failure)
{
    Console.Error.WriteLine(failure.Message);
    return 1;
}

static int Parse(string[] arguments) => new RootCommand("Measures Stm beside locks, channels, tasks and other STMs.")
{
    CompareCommand.Create(),
    OtherCommands.List(),
    OtherCommands.Profile(),
    new Command(SingleOperations.Command, "Run BenchmarkDotNet on single operations, with its own options."),
}.Parse(arguments).Invoke(new() { EnableDefaultExceptionHandler = false });
