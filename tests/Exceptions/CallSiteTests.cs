using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;

namespace Stm.Exceptions.Tests;

public sealed class CallSiteTests
{
    private static readonly string[] s_natural =
    [
        "Fiber<int> f = Fiber.Fork(() => Atomic.RunAsync(tx => 1));",
        "Fiber<int> f = Fiber.Fork(async () => await Task.FromResult(1));",
        "Fiber<int> f = Fiber.Fork<int>(() => throw new Exception());",
        "Fiber f = Fiber.Fork(() => throw new Exception());",
        "Fiber f = Fiber.Fork(async () => { while (true) { await Task.Yield(); } });",
        "Fiber<int> f = Fiber.ForkThread(() => 1);",
        "Fiber f = Fiber.ForkThread(() => throw new Exception());",
        "Task<int> t = Fiber.TimeoutAsync(TimeSpan.Zero, () => Atomic.RunAsync(tx => 1));",
        "Task t = Fiber.TimeoutAsync(TimeSpan.Zero, () => Atomic.RunAsync(tx => tx.Retry()));",
        "Task t = Fiber.TimeoutAsync(TimeSpan.Zero, token => Task.Delay(1, token));",
        "Task<int> t = Fiber.TimeoutAsync(TimeSpan.Zero, async token => await Task.FromResult(1));",
        "Task<int> t = Fiber.TimeoutAsync(TimeSpan.Zero, token => Stream.Null.ReadAsync(new byte[1], token));",
        "Task<int> t = Fiber.TimeoutAsync<int>(TimeSpan.Zero, _ => throw new Exception());",
        "Task t = Fiber.TimeoutAsync(TimeSpan.Zero, Stream.Null.FlushAsync);",
        "Task t = Fiber.TimeoutAsync(TimeSpan.Zero, delegate { return Task.CompletedTask; });",
        "Task t = FiberScope.RunAsync(async scope => { while (true) { scope.Fork(() => Atomic.RunAsync(tx => 1)); } });",
        "Task<int> t = FiberScope.RunAsync(scope => scope.Fork(async () => 1).JoinAsync());",
        "Task<int> t = Fiber.FirstSuccessAsync(async () => 1, () => throw new Exception(), () => Task.FromResult(2));",
        "Task t = Fiber.FirstSuccessAsync(() => Task.Delay(1), async () => { });",
        "Task<int> t = Fiber.RunAsync(() => new MVar<int>().TakeAsync(), CancellationToken.None);",
        "Task<int> t = Fiber.WithTokenAsync(token => Stream.Null.ReadAsync(new byte[1], token));",
        "Task<int> t = Fiber.WithTokenAsync(Task.FromResult(1).WaitAsync);",
        "Task t = Fiber.WithTokenAsync(Task.Delay(1).WaitAsync);",
        "Task<int> t = Fiber.RaceAsync(() => Task.FromResult(1), () => throw new Exception());",
        "Task t = Fiber.RaceAsync(() => Task.FromResult(1), () => Task.Delay(1));",
        "Task<(int, string)> t = Fiber.ConcurrentlyAsync(async () => 1, async () => \"\");",
        "Task<int> t = Fiber.WithFiberAsync(async () => 1, child => child.JoinAsync());",
        "Task<int[]> t = Fiber.MapConcurrentlyAsync([1, 2], 2, item => Atomic.RunAsync(tx => item));",
        "Task<int> t = Masking.MaskAsync(restore => restore.RunAsync(() => Atomic.RunAsync(tx => 1)));",
        "Task<int> t = Masking.MaskAsync<int>(_ => throw new Exception());",
        "int i = Masking.Mask<int>(_ => throw new Exception());",
        "Masking.Mask(_ => throw new Exception());",
        "int i = Masking.Mask(restore => restore.Run(() => 1));",
        "int i = Cleanup.Finally<int>(() => throw new Exception(), () => { });",
        "int i = Cleanup.Bracket(() => \"\", _ => { }, text => text.Length);",
        "int i = Cleanup.Bracket<string, int>(() => \"\", _ => { }, _ => throw new Exception());",
        "Task<int> t = Cleanup.BracketAsync(acquire: async () => \"\", release: async _ => { }, use: async text => text.Length);",
        "Task<long> t = Cleanup.UsingAsync(() => new MemoryStream(), async stream => stream.Length);",
        "Task<long> t = Safe.UsingAsync(async () => new MemoryStream(), async stream => stream.Length);",
        "Task<string> t = Cleanup.UsingAsync(async () => new StringReader(\"\"), reader => reader.ReadToEndAsync());",
        "Task<int> t = Handling.CatchAsync(async () => 1, async (IOException e) => 2);",
        "Task<int> t = Handling.CatchAsync<int, IOException>(() => throw new Exception(), async e => 2);",
        "Task<int> t = Handling.CatchesAsync(async () => 1, Handler.For(async (IOException e) => 2), Handler.For(async (Exception e) => 3));",
        "Task<Outcome<int, Exception>> t = Safe.TryAnyAsync(() => Atomic.RunAsync(tx => 1));",
    ];

    private static readonly string[] s_synchronousBlocks =
    [
        "Masking.Mask(_ => BODY);",
        "Masking.UninterruptibleMask(_ => BODY);",
        "Masking.Interruptible(() => BODY);",
        "default(Restore).Run(() => BODY);",
        "Cleanup.Bracket(() => 1, _ => { }, _ => BODY);",
        "Cleanup.Finally(() => BODY, () => { });",
        "Safe.Bracket(() => 1, _ => { }, _ => BODY);",
        "Safe.Finally(() => BODY, () => { });",
        "Fiber.ForkThread(() => BODY);",
        "Fiber.WithToken(_ => BODY);",
        "Handling.Annotate(1, () => BODY);",
        "Handling.MapException((IOException e) => e, () => BODY);",
    ];

    [Fact]
    public async Task NaturalCalls_Compile_AndAsynchronousBodiesInSynchronousBlocksDoNot()
    {
        string[] bodies = ["Task.Delay(1)", "Task.FromResult(1)", "ValueTask.CompletedTask", "ValueTask.FromResult(1)"];
        string[] refused =
        [
            .. s_synchronousBlocks.SelectMany(block => bodies.Select(body => block.Replace("BODY", body, StringComparison.Ordinal))),
            .. s_synchronousBlocks.Select(block => block
                .Replace("_ => BODY", "async _ => await Task.Yield()", StringComparison.Ordinal)
                .Replace("() => BODY", "async () => await Task.FromResult(1)", StringComparison.Ordinal)),
        ];
        string[] lines = [.. s_natural, .. refused];

        var errors = Compile(lines).Select(error => $"{error.Id} {lines[error.Location.GetLineSpan().StartLinePosition.Line - 1]}");

        Assert.Equal(refused.Select(line => $"CS0619 {line}").Order(), errors.Order());
    }

    private static IEnumerable<Diagnostic> Compile(string[] lines)
    {
        var source = "using System; using System.IO; using System.Threading; using System.Threading.Tasks; using Stm; using Stm.Exceptions;\n"
            + string.Join('\n', lines.Select(line => $"{{ {line} }}"));
        var runtime = Path.GetDirectoryName(typeof(object).Assembly.Location)!;
        string[] references = [typeof(object).Assembly.Location, Path.Combine(runtime, "System.Runtime.dll"), typeof(Fiber).Assembly.Location, typeof(Atomic).Assembly.Location];
        return CSharpCompilation.Create("Calls", [CSharpSyntaxTree.ParseText(source)], references.Select(path => MetadataReference.CreateFromFile(path)))
            .GetDiagnostics()
            .Where(diagnostic => diagnostic.Severity == DiagnosticSeverity.Error);
    }
}
