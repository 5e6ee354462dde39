using System.Globalization;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;

namespace Stm.Analyzers.Tests;

public class GeneratorTests
{
    private const string Start = "using Stm; using System.Collections.Immutable; using System.Diagnostics.CodeAnalysis; return;\n";

    [Theory]
    [InlineData("[Transactional] partial class A;")]
    [InlineData("namespace @class.B { [Transactional] partial class @int<@for> { public partial @for? @event { get; set; } [Invariant] bool @if() => true; } }")]
    [InlineData("partial record struct O<T> { partial interface I { partial record R { [Transactional] private sealed partial class A<U> where U : struct { internal partial (T X, U? Y) P { get; set; } } } } }")]
    [InlineData("[Transactional] public partial class A { protected internal partial int P { private get; set; } partial int Q { set; get; } public required partial string R { get; init; } }")]
    [InlineData("[Transactional] partial class A(int n) { public partial int P { get; init; } = n; public partial string Q { get; set; } = \"\"; public static partial int R { get; set; } = 1; }")]
    [InlineData("[Transactional] partial class A { public virtual partial int P { get; set; } public partial int Q { get; set; } } class M : A; [Transactional] partial class B : M { public sealed override partial int P { get; set; } public new partial long Q { get; set; } }")]
    [InlineData("[Transactional] abstract partial class A { [Invariant] protected abstract bool Ok { get; } } [Transactional] partial class B : A { [Invariant] protected override bool Ok => true; }")]
    [InlineData("[Transactional] partial class A { [AllowNull] public partial string P { get; set; } public partial ImmutableList<string?>? Q { get; set; } public partial dynamic? R { get; set; } = 1; }")]
    [InlineData("#nullable disable\n[Transactional] partial class A<T> { public partial string P { get; set; } public partial ImmutableList<T> Q { get; set; } }")]
    [InlineData("[Transactional] partial class A { public partial int P { get; set; } } partial class A { public partial int P { get => 1; set { } } public partial int Q { get; set; } }")]
    [InlineData("[Transactional] partial class Ab; [Transactional] partial class AB; [Transactional] partial class Ab<T>; namespace N { [Transactional] partial class Ab; }")]
    [InlineData("[Transactional] partial class A { [Obsolete] public partial int Stm { get; set; } public partial int System { get; set; } public partial int value { get; set; } [Invariant] bool tx => true; }")]
    [InlineData("[Transactional] partial class A { public partial IReadOnlyList<int>? P { get; set; } public partial TMap<int, int>? Q { get; set; } public partial System.Collections.ObjectModel.ReadOnlyCollection<int>? R { get; set; } }")]
    public async Task Class_OfAnyShape_CompilesWithNoWarning(string code)
    {
        var (program, refusals) = UserProgram.Generate(Start + code);

        Assert.Empty(refusals);
        Assert.Empty(await program.DiagnoseAsync());
    }

    [Theory]
    [InlineData("[Transactional] partial record A { public partial int P { get; set; } }", "'with'")]
    [InlineData("[Transactional] partial struct A;", "struct")]
    [InlineData("[Transactional] class A;", "'partial'")]
    [InlineData("class Outer { [Transactional] partial class A; }", "'Outer'")]
    [InlineData("[Transactional] file partial class A;", "'file'")]
    [InlineData("[Transactional] partial class A { public partial int this[int i] { get; set; } }", "indexer")]
    [InlineData("[Transactional] partial class A { public partial int P { get; } }", "'set'")]
    [InlineData("[Transactional] partial class A { public partial ref int P { get; } }", "reference")]
    [InlineData("[Transactional] partial class A { public partial Span<int> P { get; set; } }", "ref struct")]
    [InlineData("class A { [Invariant] bool Ok => true; }", "[Transactional]")]
    [InlineData("[Transactional] partial class A { [Invariant] static bool Ok => true; }", "'static'")]
    [InlineData("[Transactional] partial class A { [Invariant] int Ok => 1; }", "bool")]
    [InlineData("[Transactional] partial class A { [Invariant] bool Ok(int n) => true; }", "takes nothing")]
    [InlineData("[Transactional] partial class A { bool Ok { [Invariant] get => true; } }", "by its name")]
    public void Declaration_ThatCannotWork_IsRefusedWithTheCause(string code, string cause)
    {
        var (_, refusals) = UserProgram.Generate(Start + code);

        Assert.Equal("STM100", Assert.Single(refusals).Id);
        Assert.Contains(cause, refusals[0].GetMessage(CultureInfo.InvariantCulture));
    }

    [Theory]
    [InlineData("[Transactional] partial class A; [Transactional] partial class A;")]
    [InlineData("[Transactional] partial class A { [System.Text.RegularExpressions.GeneratedRegex(\"a\")] static partial System.Text.RegularExpressions.Regex P { get; } }")]
    [InlineData("[Transactional] partial class A : A { public partial Missing P { get; set; } public partial int P { get; set; } public partial int { get; set")]
    [InlineData("[Transactional] partial class { }")]
    public void Code_ThatIsForOthersToJudge_IsNotRefused(string code)
    {
        var (_, refusals) = UserProgram.Generate(Start + code);

        Assert.Empty(refusals);
    }

    [Theory]
    [InlineData("public partial List<int>? P { get; set; }", "STM101")]
    [InlineData("public partial int[]? P { get; set; }", "STM101")]
    [InlineData("public partial System.Collections.ObjectModel.ObservableCollection<int>? P { get; set; }", "STM101")]
    [InlineData("public object Copy() => MemberwiseClone();", "STM102")]
    public async Task State_ThatEscapesTransactions_IsFlagged(string member, string rule) =>
        Assert.Equal(rule, Assert.Single(await UserProgram.Compile($"{Start}[Transactional] partial class A {{ {member} }}").DiagnoseAsync()).Id);

    [Fact]
    public async Task Class_DerivedFromOneInAnotherAssembly_JoinsItsInvariants()
    {
        using var image = new MemoryStream();
        Assert.True(UserProgram.Compile(Start + "[Transactional] public partial class A { public partial int P { get; set; } }").WithAssemblyName("Other").Emit(image).Success);
        var source = Parse("using Stm; var b = new B(); Atomic.Run(tx => b.P++); [Transactional] partial class B : A { [Invariant] bool Ok => P > 0; }");

        UserProgram.Generator.RunGeneratorsAndUpdateCompilation(
            UserProgram.Empty.AddReferences(MetadataReference.CreateFromImage(image.ToArray())).AddSyntaxTrees(source), out var program, out _);

        Assert.Empty(await program.DiagnoseAsync());
        Assert.True(Assert.Single(program.GetTypeByMetadataName("B")!.GetMembers("__StmInvariants")).IsOverride);
    }

    [Fact]
    public void Edit_ThatChangesNoProperty_GeneratesNothingAgain()
    {
        static SyntaxTree Version(int number) => Parse($"[Stm.Transactional] partial class A {{ partial int P {{ get; set; }} int M() => {number}; }}");
        var first = Version(1);
        var program = UserProgram.Empty.AddSyntaxTrees(first);

        var second = UserProgram.Generator.RunGenerators(program).RunGenerators(program.ReplaceSyntaxTree(first, Version(22))).GetRunResult().Results[0];

        var outputs = second.TrackedOutputSteps.SelectMany(steps => steps.Value).SelectMany(step => step.Outputs);
        Assert.Equal(IncrementalStepRunReason.Cached, Assert.Single(outputs).Reason);
    }

    private static SyntaxTree Parse(string source) => CSharpSyntaxTree.ParseText(source, UserProgram.Language);
}
