using System.Collections.Immutable;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CodeActions;
using Microsoft.CodeAnalysis.CodeFixes;
using Microsoft.CodeAnalysis.Text;
using Stm.CodeFixes;

namespace Stm.Analyzers.Tests;

/// <summary>Applies code fixes as an editor does.</summary>
internal static class Fixer
{
    private static readonly ImmutableArray<CodeFixProvider> Providers = UserProgram.InstancesOf<CodeFixProvider>(typeof(RuleFix));

    private static readonly Project Project = new AdhocWorkspace().AddProject("Program", LanguageNames.CSharp)
        .WithParseOptions(UserProgram.Language)
        .WithCompilationOptions(UserProgram.Empty.Options)
        .WithMetadataReferences(UserProgram.Empty.References)
        .AddDocument("Usings.cs", UserProgram.Empty.SyntaxTrees.Single().GetText()).Project;

    /// <summary>The statements after their one warning is fixed, or null if no fix is offered.</summary>
    public static async Task<string?> FixAsync(string statements)
    {
        var (document, warnings) = await OpenAsync(statements);
        var warning = Assert.Single(warnings);

        CodeAction? fix = null;
        await ProviderFor(warning).RegisterCodeFixesAsync(new(document, warning, (action, _) => fix = action, default));
        return fix is null ? null : await ApplyAsync(fix, document);
    }

    /// <summary>The statements after all their warnings, which are of one rule, are fixed in one go.</summary>
    public static async Task<string> FixAllAsync(string statements)
    {
        var (document, warnings) = await OpenAsync(statements);
        var provider = ProviderFor(warnings[0]);

        var context = new FixAllContext(document, provider, FixAllScope.Document, null, [warnings[0].Id], new Known(warnings), default);
        return await ApplyAsync((await provider.GetFixAllProvider()!.GetFixAsync(context))!, document);
    }

    private static CodeFixProvider ProviderFor(Diagnostic warning) => Providers.Single(provider => provider.FixableDiagnosticIds.Contains(warning.Id));

    private static async Task<(Document, Diagnostic[])> OpenAsync(string statements)
    {
        var document = Project.AddDocument("Subject.cs", SourceText.From(Snippet.Source(statements)));
        var diagnostics = await (await document.Project.GetCompilationAsync())!.DiagnoseAsync();
        return (document, [.. diagnostics.Where(diagnostic => diagnostic.Id.StartsWith("STM", StringComparison.Ordinal))]);
    }

    private static async Task<string> ApplyAsync(CodeAction fix, Document document)
    {
        var change = (await fix.GetOperationsAsync(default)).OfType<ApplyChangesOperation>().Single();
        var text = await change.ChangedSolution.GetDocument(document.Id)!.GetTextAsync();
        return Snippet.Statements(text.ToString().ReplaceLineEndings("\n"));
    }

    private sealed class Known(IEnumerable<Diagnostic> warnings) : FixAllContext.DiagnosticProvider
    {
        public override Task<IEnumerable<Diagnostic>> GetDocumentDiagnosticsAsync(Document document, CancellationToken cancellationToken) =>
            Task.FromResult(warnings);

        public override Task<IEnumerable<Diagnostic>> GetAllDiagnosticsAsync(Project project, CancellationToken cancellationToken) =>
            Task.FromResult(warnings);

        public override Task<IEnumerable<Diagnostic>> GetProjectDiagnosticsAsync(Project project, CancellationToken cancellationToken) =>
            Task.FromResult(Enumerable.Empty<Diagnostic>());
    }
}
