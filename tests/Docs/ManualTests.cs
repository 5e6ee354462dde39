using System.Collections.Concurrent;
using Stm.Analyzers.Tests;

namespace Stm.Docs.Tests;

public class ManualTests
{
    public static TheoryData<string> Pages => [.. Page.Names];

    public static TheoryData<string> PagesWithExamples => [.. Page.Names.Where(name => Page.Load(name).Examples.Any())];

    [Theory]
    [MemberData(nameof(PagesWithExamples))]
    public async Task Examples_CompiledAndRun_BehaveAsShown(string page)
    {
        var faults = new ConcurrentQueue<string>();

        await Parallel.ForEachAsync(Page.Load(page).Examples, async (example, _) =>
        {
            if (await example.FindFaultAsync(Patience.Limit) is { } fault)
            {
                faults.Enqueue($"The example at {example.Place} {fault}");
            }
        });

        Assert.True(faults.IsEmpty, string.Join("\n\n", faults.Order()));
    }

    [Theory]
    [MemberData(nameof(Pages))]
    public void RelativeLinks_Followed_Resolve(string page) => Assert.Empty(Page.Load(page).BrokenLinks);

    [Fact]
    public void AnalyzerRules_All_AreInTheManual()
    {
        var page = Page.Load("docs/analyzers.md");

        Assert.All(UserProgram.Analyzers.SelectMany(analyzer => analyzer.SupportedDiagnostics), rule => Assert.Contains(rule.Id, page.CodeInColumn(0)));
    }
}
