namespace Stm.Docs.Tests;

/// <summary>Shows that a faulty page would be noticed.</summary>
public class CheckerTests
{
    [Theory]
    [InlineData("```csharp\nMissing();\n```", "error CS0103")]
    [InlineData("```csharp\nStm.Atomic.Run(tx => Console.WriteLine());\n```", "warning STM001")]
    [InlineData("```csharp\nConsole.WriteLine(); // warning STM001\n```", "(1): no warning STM001")]
    [InlineData("```csharp\nreturn 3;\n```", "exited with 3")]
    [InlineData("```csharp\nConsole.Write(1);\n```\n\n```text\n2\n```", "printed\n1instead of\n2")]
    [InlineData("```csharp file=global.json\nConsole.WriteLine();\n```", "is not an excerpt of global.json")]
    public async Task Example_Faulty_IsReported(string markdown, string fault) =>
        Assert.Contains(fault, await new Page("page.md", markdown).Examples.Single().FindFaultAsync(Patience.Limit));

    [Fact]
    public async Task Example_ThatNeverEnds_IsReported()
    {
        var example = new Page("page.md", "```csharp\nThread.Sleep(Timeout.Infinite);\n```").Examples.Single();

        Assert.StartsWith("did not end", await example.FindFaultAsync(TimeSpan.FromMilliseconds(50)));
    }

    [Fact]
    public void Links_ToMissingFilesAndHeadings_AreReported()
    {
        var page = new Page("docs/page.md", """
            # The `Tx` type
            [a](../src) [b](#the-tx-type) [c](analyzers.md#analyzers) [d](absent.md) [e](#absent) [f](analyzers.md#absent)
            """);

        Assert.Equal(["absent.md", "#absent", "analyzers.md#absent"], page.BrokenLinks);
    }
}
