using Markdig;
using Markdig.Extensions.AutoIdentifiers;
using Markdig.Extensions.Tables;
using Markdig.Renderers.Html;
using Markdig.Syntax;
using Markdig.Syntax.Inlines;

namespace Stm.Docs.Tests;

/// <summary>A page of the manual, named by its path from the root of the repository.</summary>
internal sealed class Page(string name, string markdown)
{
    public static readonly string Root = FindRoot(AppContext.BaseDirectory);

    private static readonly MarkdownPipeline GitHub =
        new MarkdownPipelineBuilder().UsePipeTables().UseAutoIdentifiers(AutoIdentifierOptions.GitHub).Build();

    private readonly MarkdownDocument _document = Markdown.Parse(markdown, GitHub);

    public static IEnumerable<string> Names =>
        Directory.GetFiles(Root, "README.md").Concat(Directory.GetFiles(Path.Combine(Root, "docs"), "*.md"))
            .Select(path => Path.GetRelativePath(Root, path).Replace('\\', '/'))
            .Order();

    public IEnumerable<Example> Examples =>
        from block in _document.Descendants<FencedCodeBlock>()
        where block.Info?.ToLowerInvariant() is "csharp" or "cs" or "c#"
        select new Example($"{name}:{block.Line + 1}", block.Lines.ToString(), OutputAfter(block), block.Arguments ?? "");

    public IEnumerable<string> Anchors => _document.Descendants<HeadingBlock>().Select(heading => heading.GetAttributes().Id!);

    public IEnumerable<string> RelativeLinks =>
        _document.Descendants<LinkInline>().Select(link => link.Url ?? "").Where(url => !url.Contains(':'));

    public IEnumerable<string> BrokenLinks => RelativeLinks.Where(url => !Resolves(url));

    public static Page Load(string name) => new(name, File.ReadAllText(Path.Combine(Root, name)));

    /// <summary>The code spans in one column of all the tables, counted from 0.</summary>
    public IEnumerable<string> CodeInColumn(int index) =>
        _document.Descendants<TableRow>().SelectMany(row => ((TableCell)row[index]).Descendants<CodeInline>()).Select(code => code.Content);

    private static string FindRoot(string folder) => File.Exists(Path.Combine(folder, "Stm.sln"))
        ? folder
        : FindRoot(Path.GetDirectoryName(folder) ?? throw new InvalidOperationException("These tests must run inside the repository."));

    private static string? OutputAfter(Block block) =>
        block.Parent!.SkipWhile(sibling => sibling != block).ElementAtOrDefault(1) is FencedCodeBlock { Info: "text" } output
            ? output.Lines.ToString()
            : null;

    private bool Resolves(string url)
    {
        var parts = url.Split('#', 2);
        var target = Path.Combine(Root, Path.GetDirectoryName(name)!, Uri.UnescapeDataString(parts[0]));
        return parts switch
        {
            ["", var anchor] => Anchors.Contains(anchor),
            [var file, var anchor] when file.EndsWith(".md", StringComparison.Ordinal) => File.Exists(target) && Load(target).Anchors.Contains(anchor),
            _ => Path.Exists(target),
        };
    }
}
