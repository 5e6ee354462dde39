using System.CommandLine;
using Stm.Bench;

// BenchmarkDotNet has a command line of its own, so it gets its arguments unparsed.
if (args is [SingleOperations.Command, .. var rest])
{
    return SingleOperations.Run(rest);
}

var root = new RootCommand("Measures Stm beside locks, channels, tasks and other STMs.")
{
    CompareCommand.Create(),
    OtherCommands.List(),
    OtherCommands.Profile(),
    OtherCommands.Serve(),
    new Command(SingleOperations.Command, "Run BenchmarkDotNet on single operations, with its own options."),
};

try
{
    return root.Parse(args).Invoke(new() { EnableDefaultExceptionHandler = false });
}
catch (BenchException failure)
{
    Console.Error.WriteLine(failure.Message);
    return 1;
}
