using Microsoft.CodeAnalysis;

namespace Stm.Analyzers.Tests;

/// <summary>Mistakes that the compiler itself refuses, so that no analyzer need be installed.</summary>
public class RefusedCodeTests
{
    private const string RefStructInAsync = "CS4012";
    private const string Obsolete = "CS0619";

    [Theory]
    [Trait("Row", "R21")]
    [InlineData("await Atomic.Run(async tx => { Number.Write(tx, 1); await Task.Delay(1); Counter.Write(tx, 1); });")]
    [InlineData("await Atomic.Run<ValueTask>(async tx => { Number.Write(tx, 1); await Task.Delay(1); Counter.Write(tx, 1); });")]
    [InlineData("Action<Tx> body = async tx => { Number.Write(tx, 1); await Task.Delay(1); Counter.Write(tx, 1); };")]
    [InlineData("await Atomic.RunAsync(async tx => { Number.Write(tx, 1); await Task.Delay(1); });")]
    [InlineData("await Atomic.RunAsync(1, async (tx, n) => { await Task.Delay(1); return n; });")]
    [InlineData("Atomic.Run(Body); async void Body(Tx tx) { Number.Write(tx, 1); await Task.Delay(1); }")]
    public void TransactionBody_Async_DoesNotCompile(string code) => Assert.Contains(RefStructInAsync, Errors(code));

    [Theory]
    [InlineData("Atomic.Run(tx => Task.Run(() => Number.Read(tx)));", "CS9108")]
    [InlineData("Atomic.Run(tx => tx.OnCommit(() => Number.Read(tx)));", "CS9108")]
    [InlineData("Tx kept; Atomic.Run(tx => { kept = tx; });", "CS8175")]
    [InlineData("} public Tx Kept; void Other() {", "CS8345")]
    [InlineData("Atomic.Run(tx => { object boxed = tx; });", "CS0029")]
    [InlineData("Atomic.Run(tx => { Tx[] kept = [tx]; });", "CS0611")]
    [InlineData("Atomic.Run<Tx>(tx => tx);", "CS9244")]
    public void Tx_CapturedOrStored_DoesNotCompile(string code, string error) => Assert.Contains(error, Errors(code));

    [Theory]
    [InlineData("Context.WithSnapshot(BODY);", "()")]
    [InlineData("Masking.Mask(BODY);", "restore")]
    [InlineData("Masking.UninterruptibleMask(BODY);", "restore")]
    [InlineData("Cleanup.Bracket(() => 1, resource => { }, BODY);", "resource")]
    [InlineData("Cleanup.Finally(BODY, () => { });", "()")]
    [InlineData("Safe.Bracket(() => 1, resource => { }, BODY);", "resource")]
    [InlineData("Safe.Finally(BODY, () => { });", "()")]
    public void SynchronousBlock_GivenABody_RefusesOnlyAnAsyncOne(string call, string parameters)
    {
        string[] refused = ["async _ => await Task.Yield()", "async _ => await Pending", "_ => Pending", "_ => ValueTask.CompletedTask", "_ => new ValueTask<int>(1)"];
        string[] accepted = ["_ => { }", "_ => 1", "_ => Log", "_ => throw new IOException()"];
        string With(string body) => call.Replace("BODY", body.Replace("_", parameters));

        Assert.All(refused, body => Assert.Equal([Obsolete], Errors(With(body))));
        Assert.Empty(Errors(string.Concat(accepted.Select(With))));
    }

    private static string[] Errors(string code) =>
        [.. UserProgram.Compile(Snippet.Source(code)).GetDiagnostics().Where(diagnostic => diagnostic.Severity == DiagnosticSeverity.Error).Select(error => error.Id)];
}
