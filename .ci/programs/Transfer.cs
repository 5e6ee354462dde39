using Stm;

var checking = new TVar<long>(100);
var savings = new TVar<long>(0);

Atomic.Run(tx =>
{
    // The mistake that the analyzers must find.
    Console.WriteLine("transferring");
    checking.Write(tx, checking.Read(tx) - 30);
    savings.Write(tx, savings.Read(tx) + 30);
});

Console.WriteLine($"checking {checking.Value}, savings {savings.Value}");
