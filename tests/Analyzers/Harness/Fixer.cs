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
        var document = Project.AddDocument("Subject.cs", SourceText.From(Snippet.Source(statements)));
        var diagnostics = await (await document.Project.GetCompilationAsync())!.DiagnoseAsync();
        var warning = Assert.Single(diagnostics, diagnostic => diagnostic.Id.StartsWith("STM", StringComparison.Ordinal));

        var actions = new List<CodeAction>();
        foreach (var provider in Providers.Where(provider => provider.FixableDiagnosticIds.Contains(warning.Id)))
        {
            await provider.RegisterCodeFixesAsync(new(document, warning, (action, _) => actions.Add(action), default));
        }

        if (actions.SingleOrDefault() is not { } fix)
        {
            return null;
        }

        var change = (await fix.GetOperationsAsync(default)).OfType<ApplyChangesOperation>().Single();
        var text = await change.ChangedSolution.GetDocument(document.Id)!.GetTextAsync();
        return Snippet.Statements(text.ToString().ReplaceLineEndings("\n"));
    }
}
