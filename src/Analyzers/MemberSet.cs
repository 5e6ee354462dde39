namespace Stm.Analyzers;

/// <summary>
/// Members named by type, each entry as <c>Namespace.Type: Name Prefix*</c>. An entry covers derived types too.
/// </summary>
internal sealed class MemberSet(params string[] entries)
{
    // By the type's own name, which rules out nearly every member without the cost of spelling out its namespace.
    private readonly ILookup<string, string[]> _entries = entries
        .Select(entry => entry.Split([':', ' '], StringSplitOptions.RemoveEmptyEntries))
        .ToLookup(words => words[0].Split('.').Last());

    private ImmutableHashSet<string> Names => field ??= [.. _entries.SelectMany(type => type).SelectMany(words => words.Skip(1))];

    public bool Contains(ISymbol? member) => member is not null && member.ContainingType.SelfAndBases().Any(type =>
        _entries[type.Name].Any(words => type.IsNamed(words[0]) && words.Skip(1).Any(name => Matches(name, member.Name))));

    /// <summary>Whether any entry spells out this name, which can be asked before its type is known.</summary>
    public bool HasName(string name) => Names.Contains(name);

    private static bool Matches(string pattern, string name) =>
        pattern.EndsWith("*", StringComparison.Ordinal) ? name.StartsWith(pattern.TrimEnd('*'), StringComparison.Ordinal) : name == pattern;
}
