using System.Reflection;
using System.Text.RegularExpressions;
using Stm.Analyzers.Tests;

namespace Stm.Docs.Tests;

/// <summary>Keeps the page for Haskell programmers in step with the public API.</summary>
public partial class HaskellNamesTests
{
    private static readonly Type[] PublicTypes = [.. UserProgram.Libraries.Select(Assembly.LoadFrom).SelectMany(library => library.ExportedTypes)];

    [Fact]
    public void Names_OnOurSide_ArePublic()
    {
        var names = Page.Load("docs/from-haskell.md").CodeInColumn(1).ToArray();

        Assert.Contains("Atomic.Run", names);
        Assert.All(names, name => Assert.True(Exists(name), $"There is no public {name}."));
    }

    [Theory]
    [InlineData("TStack<T>")]
    [InlineData("TQueue<T>.Push")]
    [InlineData("Atomic<T>.Run")]
    [InlineData("Tx.Log")]
    [InlineData("not a name")]
    public void Name_MissingOrInternal_IsNoticed(string name) => Assert.False(Exists(name));

    [GeneratedRegex(@"^(?<type>\w+)(<((?<parameter>\w+)(, )?)+>)?(\.(?<member>\w+))?$")]
    private static partial Regex Name { get; }

    // A type without its parameters stands for any arity. An extension property is compiled to its getter alone.
    private static bool Exists(string name)
    {
        var parts = Name.Match(name).Groups;
        var (arity, member) = (parts["parameter"].Captures.Count, parts["member"].Value);
        return PublicTypes
            .Where(type => type.Name.Split('`')[0] == parts["type"].Value && (arity == 0 || arity == type.GetGenericArguments().Length))
            .Any(type => member == "" || type.GetMember(member).Length > 0 || type.GetMember($"get_{member}").Length > 0);
    }
}
