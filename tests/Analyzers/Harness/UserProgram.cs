using System.Collections.Immutable;
using System.Text.RegularExpressions;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.Diagnostics;

namespace Stm.Analyzers.Tests;

/// <summary>Compiles source as a new console project with our packages installed would.</summary>
internal static partial class UserProgram
{
    public static readonly CSharpParseOptions Language = new(LanguageVersion.CSharp14);

    /// <summary>The core libraries that the test project references.</summary>
    public static readonly string[] Libraries =
        [.. new[] { "Stm.dll", "Stm.Exceptions.dll", "Stm.Effects.dll" }.Select(name => Path.Combine(AppContext.BaseDirectory, name)).Where(File.Exists)];

    public static readonly ImmutableArray<DiagnosticAnalyzer> Analyzers = InstancesOf<DiagnosticAnalyzer>(typeof(RuleAnalyzer));

    private const string ImplicitUsings = """
        global using System;
        global using System.Collections.Generic;
        global using System.IO;
        global using System.Linq;
        global using System.Net.Http;
        global using System.Threading;
        global using System.Threading.Tasks;
        """;

    /// <summary>A project with no code yet. Compilations made from it share its loaded references.</summary>
    public static CSharpCompilation Empty { get; } = CSharpCompilation.Create(
        "Program",
        [CSharpSyntaxTree.ParseText(ImplicitUsings, Language)],
        Framework().Concat(Libraries).Select(path => MetadataReference.CreateFromFile(path)),
        new CSharpCompilationOptions(OutputKind.ConsoleApplication, nullableContextOptions: NullableContextOptions.Enable, warningLevel: 10));

    public static GeneratorDriver Generator { get; } = CSharpGeneratorDriver.Create(
        [new TransactionalGenerator().AsSourceGenerator()], parseOptions: Language, driverOptions: new(default, trackIncrementalGeneratorSteps: true));

    public static Compilation Compile(params string[] files) => Generate(files).Program;

    /// <summary>The program with its generated code, and what the generator refused.</summary>
    public static (Compilation Program, ImmutableArray<Diagnostic> Refusals) Generate(params string[] files)
    {
        Generator.RunGeneratorsAndUpdateCompilation(
            Empty.AddSyntaxTrees(files.Select(file => CSharpSyntaxTree.ParseText(file, Language))), out var program, out var refusals);
        return (program, refusals);
    }

    /// <summary>Where the diagnostics differ from the comments, such as <c>// warning STM001</c>, that end lines of the code.</summary>
    public static string[] Surprises(string code, Diagnostic[] diagnostics)
    {
        static (int Line, string Id) Key(Diagnostic diagnostic) => (diagnostic.Location.GetLineSpan().StartLinePosition.Line, diagnostic.Id);

        var marks = code.Split('\n').SelectMany((text, line) => WarningMark.Matches(text).Select(mark => (Line: line, Id: mark.Groups[1].Value))).ToArray();
        return
        [
            .. diagnostics.Where(diagnostic => !marks.Contains(Key(diagnostic))).Select(diagnostic => diagnostic.ToString()),
            .. marks.Except(diagnostics.Select(Key)).Select(mark => $"({mark.Line + 1}): no warning {mark.Id}"),
        ];
    }

    /// <summary>The warnings and errors of the compiler and of our analyzers, in source order. A crashed analyzer is one.</summary>
    public static async Task<Diagnostic[]> DiagnoseAsync(this Compilation compilation) =>
        [.. (await compilation.WithAnalyzers(Analyzers).GetAllDiagnosticsAsync())
            .Where(diagnostic => diagnostic.Severity >= DiagnosticSeverity.Warning)
            .OrderBy(diagnostic => diagnostic.Location.SourceSpan.Start)];

    /// <summary>One of each concrete <typeparamref name="T"/> in the assembly of <paramref name="neighbour"/>.</summary>
    public static ImmutableArray<T> InstancesOf<T>(Type neighbour) =>
        [.. neighbour.Assembly.GetTypes().Where(type => type.IsAssignableTo(typeof(T)) && !type.IsAbstract).Select(Activator.CreateInstance).Cast<T>()];

    [GeneratedRegex(@"// warning (\w+)")]
    private static partial Regex WarningMark { get; }

    private static IEnumerable<string> Framework() =>
        ((string)AppContext.GetData("TRUSTED_PLATFORM_ASSEMBLIES")!).Split(Path.PathSeparator)
            .Where(path => Path.GetDirectoryName(path) == Path.GetDirectoryName(typeof(object).Assembly.Location));
}
