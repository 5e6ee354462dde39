using System.Text.RegularExpressions;
using Microsoft.CodeAnalysis;

namespace Stm.Analyzers.Tests;

/// <summary>Checks a few statements, which it puts in an async method of a class that has the fields below.</summary>
internal static partial class Snippet
{
    private const string Before = """
        #pragma warning disable CS0162, CS0168, CS0219, CS4014, CS8321
        using System.Collections.Immutable;
        using System.Diagnostics;
        using System.Text;
        using System.Threading.Channels;
        using Stm;
        using Stm.Exceptions;

        public class Node { public int Count; public List<int> Items { get; set; } = []; public event Action? Changed; public void Raise() => Changed?.Invoke(); }
        public struct Point { public int X; public List<int> Items; }
        public record Person(string Name) { public int Age { get; set; } }

        public class Subject
        {
            public static int Total;
            public int Field;
            public Point Corner;
            public readonly Node Node = new();
            public readonly List<int> Log = [];
            public readonly int[] Array = [0];
            public readonly Task<int> Pending = Task.FromResult(0);
            public readonly TVar<int> Number = new(0);
            public readonly TVar<long> Counter = new(0);
            public readonly TVar<Node> Nodes = new(new());
            public readonly TVar<Point> Points = new(default);
            public readonly TVar<List<int>> Lists = new([]);
            public readonly TVar<int[]> Arrays = new([0]);
            public readonly SnapContext Context = new();
            public readonly SnapVar<int> Snap = new(new(), 0);

            public static void Main() { }

            public async Task RunAsync()
            {

        """;

    private const string After = "\n    }\n}\n";

    public static string Source(string statements) => Before + statements + After;

    public static string Statements(string source) => source[Before.Length..^After.Length];

    /// <summary>Asserts that <paramref name="rule"/> is reported at each <c>[|span|]</c>, and that nothing else is.</summary>
    public static async Task FlagsAsync(string rule, string marked)
    {
        Assert.Contains("[|", marked);
        var source = Source(Marks.Replace(marked, ""));
        var diagnostics = await UserProgram.Compile(source).DiagnoseAsync();

        Assert.All(diagnostics, diagnostic => Assert.True(diagnostic.Id == rule, diagnostic.ToString()));
        Assert.Equal(marked, Statements(diagnostics.Reverse().Aggregate(source, Mark)));
    }

    public static async Task IsCleanAsync(string statements) => Assert.Empty(await DiagnoseAsync(statements));

    public static Task<Diagnostic[]> DiagnoseAsync(string statements) => UserProgram.Compile(Source(statements)).DiagnoseAsync();

    [GeneratedRegex(@"\[\||\|\]")]
    private static partial Regex Marks { get; }

    private static string Mark(string source, Diagnostic diagnostic) =>
        source.Insert(diagnostic.Location.SourceSpan.End, "|]").Insert(diagnostic.Location.SourceSpan.Start, "[|");
}
