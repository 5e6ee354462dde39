namespace Stm.Analyzers.Tests;

public class CodeFixTests
{
    [Theory]
    [InlineData("Atomic.Run(t => Number.Value + 1);", "Atomic.Run(t => Number.Read(t) + 1);")]
    [InlineData("Atomic.Run(@in => Number?.Value);", "Atomic.Run(@in => Number?.Read(@in));")]
    [InlineData("Atomic.Run(tx => Snap.Write(1));", "Atomic.Run(tx => Snap.Write(tx, 1));")]
    [InlineData("Atomic.Run(tx => Snap.ReadSnapshot());", "Atomic.Run(tx => Snap.ReadSnapshot(tx));")]
    [InlineData("Atomic.Run(tx => Atomic.Run(Number.Read));", "Atomic.Run(tx => Number.Read(tx));")]
    [InlineData("Atomic.Run(tx => Atomic.Run(t => Number.Write(t, 1)));", "Atomic.Run(tx => Number.Write(tx, 1));")]
    [InlineData("Atomic.Run(tx => 2 * Atomic.Read(t => Number.Read(t) + 1));", "Atomic.Run(tx => 2 * (Number.Read(tx) + 1));")]
    [InlineData("Atomic.Run(tx => { Atomic.Run(t => { Number.Write(t, 1); }); });", "Atomic.Run(tx => { { Number.Write(tx, 1); } });")]
    [InlineData("Atomic.Run(tx => Console.WriteLine(1));", "Atomic.Run(tx => tx.OnCommit(() => Console.WriteLine(1)));")]
    [InlineData("Atomic.Run(tx => { Field++; });", "Atomic.Run(tx => { tx.OnCommit(() => Field++); });")]
    [InlineData("Atomic.Run(tx => { Log?.Add(1); });", "Atomic.Run(tx => { tx.OnCommit(() => Log?.Add(1)); });")]
    [InlineData("Fiber.ForkThread(async () => await Task.Yield());", "Fiber.Fork(async () => await Task.Yield());")]
    [InlineData(
        "Fiber.Fork(async () => { try { await Pending; } catch { } });",
        "Fiber.Fork(async () => { try { await Pending; } catch (Exception e) when (e is not OperationCanceledException) { } });")]
    [InlineData(
        "Fiber.Fork(async () => { try { await Pending; } catch (Exception error) { } });",
        "Fiber.Fork(async () => { try { await Pending; } catch (Exception error) when (error is not OperationCanceledException) { } });")]
    [InlineData(
        "Fiber.Fork(async () => { try { await Pending; } catch { var e = 1; } });",
        "Fiber.Fork(async () => { try { await Pending; } catch (Exception e2) when (e2 is not OperationCanceledException) { var e = 1; } });")]
    [InlineData("Atomic.Run(tx => Log.Sum(n => Number.Value));", "Atomic.Run(tx => Log.Sum(n => Number.Current));")]
    [InlineData("Atomic.RunAsync(tx => 1);", "await Atomic.RunAsync(tx => 1);")]
    [InlineData("_ = Atomic.Run(tx => tx.Retry<string>()).Length;", "_ = (await Atomic.RunAsync(tx => tx.Retry<string>())).Length;")]
    [InlineData("Fiber.Checkpoint(); try { } finally { Atomic.Run(tx => 1); }", "Fiber.Checkpoint(); try { } finally { Atomic.RunOrJoin(tx => 1); }")]
    [InlineData("await Fiber.TimeoutAsync(default, async () => await Task.Delay(1));", "await Fiber.TimeoutAsync(default, async token => await Task.Delay(1, token));")]
    [InlineData("await Fiber.TimeoutAsync(default, stop => Task.Delay(1));", "await Fiber.TimeoutAsync(default, stop => Task.Delay(1, stop));")]
    [InlineData(
        "await Fiber.TimeoutAsync(default, async () => { _ = Task.Run(() => Pending); await Pending; });",
        "await Fiber.TimeoutAsync(default, async () => { _ = Fiber.Fork(() => Pending); await Pending; });")]
    public async Task Warning_Fixed_LeavesCleanCode(string before, string after)
    {
        Assert.Equal(after, (await Fixer.FixAsync(before))?.Trim());
        await Snippet.IsCleanAsync(after);
    }

    [Fact]
    public async Task Effect_WithArgumentsThatWillNotLast_SavesThemFirst()
    {
        const string Before = """
                    Atomic.Run(tx =>
                    {
                        for (var i = 0; i < 2; i++)
                        {
                            // Report.
                            Console.WriteLine("{0} {1}", i, Number.Read(tx));
                        }
                    });
            """;
        const string After = """
                    Atomic.Run(tx =>
                    {
                        for (var i = 0; i < 2; i++)
                        {
                            // Report.
                            var value1 = i;
                            var value2 = Number.Read(tx);
                            tx.OnCommit(() => Console.WriteLine("{0} {1}", value1, value2));
                        }
                    });
            """;

        Assert.Equal(After, await Fixer.FixAsync(Before));
    }

    [Fact]
    public async Task Effect_ThatIsALambdasWholeBody_GetsABlock()
    {
        var result = await Fixer.FixAsync("Atomic.Run(tx => Log.Add(Number.Read(tx)));");

        Assert.Matches(@"tx =>\s+{\s+var value = Number.Read\(tx\);\s+tx.OnCommit\(\(\) => Log.Add\(value\)\);\s+}\);", result);
    }

    [Fact]
    public async Task Warnings_AllFixedAtOnce_GetNamesOfTheirOwn()
    {
        var result = await Fixer.FixAllAsync("Atomic.Run(tx => { Log.Add(Number.Read(tx)); Log.Remove(Number.Read(tx)); });");

        Assert.Matches(@"(?s)Log.Add\(value\).*Log.Remove\(value2\)", result);
        await Snippet.IsCleanAsync(result);
    }

    [Theory]
    [InlineData("void Sell() { Number.Current--; Console.Beep(); } Atomic.Run(tx => { Sell(); });")]
    [InlineData("void Start() { Atomic.RunAsync(tx => 1); }")]
    [InlineData("Fiber.Checkpoint(); void Close() { try { } finally { Atomic.Run(tx => tx.Retry()); } }")]
    [InlineData("Atomic.Run(tx => Context.WithSnapshot(() => 1));")]
    [InlineData("Atomic.Run(tx => Atomic.TryRun(inner => inner.Retry()));")]
    [InlineData("Atomic.Run(tx => { Atomic.Run(inner => { return; }); Number.Write(tx, 1); });")]
    [InlineData("Atomic.Run(tx => Console.ReadLine());")]
    [InlineData("Atomic.Run(tx => Log.ForEach(Console.WriteLine));")]
    [InlineData("Atomic.Run(tx => { Field = Number.Read(tx); });")]
    [InlineData("Atomic.Run(tx => { for (var i = 0; i < 1; i++) { Array[i]++; } });")]
    [InlineData("Atomic.Run(tx => { if (Field > 0) Console.WriteLine(Number.Read(tx)); });")]
    [InlineData("Atomic.Run(tx => tx.OnCommit(async () => await Task.Yield()));")]
    public async Task Warning_WithNoSafeFix_IsOfferedNone(string code) => Assert.Null(await Fixer.FixAsync(code));
}
